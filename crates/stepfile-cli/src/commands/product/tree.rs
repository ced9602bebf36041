//! `stepfile tree` for an assembly.

use super::{DEEPEST_INDENT, findings, number_field, product_fields, quantity_text, title};
use crate::job::Job;
use crate::terminal::{DIM, TYPE, brief, counted, grouped, text_out};
use crate::{json, output, report};
use std::io::{self, Write};
use std::path::Path;
use stepfile::{Result, Value};
use stepfile_product::{Assembly, Model, Node};

/// Prints at most `limit` nodes.
pub(crate) fn run(job: &mut Job, path: &Path, model: &Model, as_json: bool, limit: usize) -> Result<()> {
    let assembly = std::mem::ManuallyDrop::new(Assembly::new(model));
    let count = assembly.node_count();
    let is_cut = count.value() > limit as f64;
    let cut_short = is_cut.then(|| {
        let (count, limit) = (quantity_text(&count), grouped(limit));
        format!("the tree has {count} nodes, and only the first {limit} are printed; --max-nodes N prints more")
    });
    job.report(path, Some(model.document()), &findings(&assembly, cut_short));
    let nodes = assembly.nodes().take(limit);
    if as_json {
        let mut end = Vec::new();
        number_field(&mut end, "nodes", &count);
        return Ok(print_json(nodes, &[&end[..], format!(",\"truncated\":{is_cut}}}\n").as_bytes()].concat())?);
    } else if assembly.roots().len() == 0 && job.status() == 0 {
        report::note("the file has no products");
    }
    let mut out = text_out();
    print_text(&mut out, nodes)?;
    if assembly.roots().any(|root| root.components().len() > 0) {
        let products = counted(assembly.products().len(), "product");
        writeln!(out, "{DIM}{} nodes of {products}{DIM:#}", quantity_text(&count))?;
    }
    Ok(out.flush()?)
}

fn print_text<'a, 'm: 'a>(out: &mut impl Write, nodes: impl Iterator<Item = Node<'a, 'm>>) -> io::Result<()> {
    // For each level below the root, whether its current node is the last.
    let mut are_last = Vec::new();
    for node in nodes {
        if let Some(above) = node.depth().checked_sub(1) {
            are_last.truncate(above);
            let lines = are_last.iter().take(DEEPEST_INDENT).map(|&is_last| if is_last { "   " } else { "│  " });
            write!(out, "{DIM}{}{}{DIM:#}", lines.collect::<String>(), if node.is_last() { "└─ " } else { "├─ " })?;
            are_last.push(node.is_last());
        }
        write!(out, "{}", title(node.product()))?;
        if let Some(occurrence) = node.occurrence() {
            if occurrence.quantity().count() != Some(1) {
                write!(out, "  × {}", quantity_text(occurrence.quantity()))?;
            }
            let name = occurrence.name().map(|name| format!("{TYPE}{}{TYPE:#} ", brief(name, 60)));
            write!(
                out,
                "  {DIM}as{DIM:#} {}{DIM}{}{}{DIM:#}",
                name.unwrap_or_default(),
                occurrence.id(),
                position(&node)
            )?;
        }
        for file in node.product().external_files() {
            write!(out, "  {DIM}in{DIM:#} {}", brief(file, 200))?;
        }
        writeln!(out)?;
    }
    Ok(())
}

/// Where the product's origin lies, to the micrometre. Nothing is said of one at the root's origin.
fn position(node: &Node<'_, '_>) -> String {
    let Some(transform) = node.transform() else { return " at an unknown place".into() };
    match transform.apply([0.0; 3]).map(|metres| (metres * 1e6).round() / 1e3 + 0.0) {
        [0.0, 0.0, 0.0] => String::new(),
        [x, y, z] => format!(" at ({x}, {y}, {z}) mm"),
    }
}

/// The nodes come depth first, so the brackets follow from their depths, without recursion.
fn print_json<'a, 'm: 'a>(nodes: impl Iterator<Item = Node<'a, 'm>>, end: &[u8]) -> io::Result<()> {
    let (mut out, mut text, mut open) = (output::stdout(), b"{\"roots\":[".to_vec(), 0);
    for node in nodes {
        let closed = open - node.depth();
        text.extend(b"]}".repeat(closed).into_iter().chain((closed > 0).then_some(b',')));
        open = node.depth() + 1;
        write!(text, "{{\"id\":{},\"type\":\"product_definition\",\"global_id\":null", node.product().id().get())?;
        product_fields(&mut text, node.product());
        if let Some(occurrence) = node.occurrence() {
            write!(text, ",\"occurrence\":{{\"id\":{}", occurrence.id().get())?;
            json::field(&mut text, "name", &occurrence.name().into());
            number_field(&mut text, "quantity", occurrence.quantity());
            json::field(&mut text, "unit", &occurrence.quantity().unit().into());
            text.push(b'}');
        }
        let rows = node.transform().map_or(Value::Null, |transform| transform.rows().into());
        json::field(&mut text, "transform", &rows);
        text.extend_from_slice(b",\"elements\":[],\"children\":[");
        out.write_all(&text)?;
        text.clear();
    }
    out.write_all(&[&text[..], &b"]}".repeat(open), b"]", end].concat())?;
    out.flush()
}
