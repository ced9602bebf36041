use super::product::{self, DEEPEST_INDENT, PRINTED};
use crate::job::{Job, Needs};
use crate::terminal::{DIM, counted, grouped, text_out, title};
use crate::{json, output, report};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use stepfile::Result;
use stepfile_ifc::ifc::IfcRoot;
use stepfile_ifc::{Node, SpatialTree, TypedView, View};

/// Without `--all`, more childless parts than this are counted and not listed.
const SHOWN_LEAVES: usize = 30;

/// Show the project, its sites, buildings, storeys and spaces, and what they contain; or a mechanical assembly
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  stepfile tree house.ifc\n  stepfile tree house.ifc --all\n  stepfile tree house.ifc --json\n  stepfile tree hinge.stp"
)]
pub(crate) struct Tree {
    file: PathBuf,
    /// List every element, instead of counting them by type
    #[arg(long)]
    all: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// How many nodes of a mechanical assembly to print
    #[arg(long, value_name = "N", default_value_t = PRINTED, help_heading = "Limits")]
    max_nodes: usize,
}

/// A line that is still to be printed.
enum Row<'t, 'm> {
    Node(Node<'t, 'm>),
    Text(String),
}

impl Tree {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        let model = job.any_model(&self.file, Needs::Schema)?;
        if let Some(mechanical) = job.mechanical(&model) {
            return product::tree::run(job, &self.file, &mechanical, self.json, self.max_nodes);
        }
        let tree = model.spatial_tree();
        job.report(&self.file, Some(model.document()), tree.diagnostics());
        for node in tree.nodes() {
            // The tree shows these two of each object, and would show a wrong value as if it were unset.
            for attribute in ["GlobalId", "Name"].into_iter().filter(|_| node.object().is::<IfcRoot>()) {
                if let Err(error) = node.object().get::<Cow<'_, str>>(attribute) {
                    job.report_invalid(&self.file, error)?;
                }
            }
        }
        if self.json {
            return Ok(print_json(&tree)?);
        } else if tree.nodes().len() == 0 && job.status() == 0 {
            report::note("the file has no project and no spatial elements");
        }
        Ok(self.print_text(&tree)?)
    }

    fn print_text(&self, tree: &SpatialTree<'_>) -> io::Result<()> {
        let mut out = text_out();
        // For each open level, the rows that remain, last first.
        let mut levels = Vec::<Vec<Row<'_, '_>>>::new();
        let mut roots = tree.roots();
        loop {
            while levels.pop_if(|rows| rows.is_empty()).is_some() {}
            let Some(row) = levels.last_mut().and_then(Vec::pop).or_else(|| roots.next().map(Row::Node)) else { break };
            if let Some((own, outer)) = levels.split_last() {
                let lines = outer.iter().take(DEEPEST_INDENT).map(|rows| if rows.is_empty() { "   " } else { "│  " });
                write!(out, "{DIM}{}{}{DIM:#}", lines.collect::<String>(), if own.is_empty() { "└─ " } else { "├─ " })?;
            }
            match row {
                Row::Text(text) => writeln!(out, "{text}")?,
                Row::Node(node) => {
                    writeln!(out, "{}", title(node.object().view()))?;
                    levels.push(self.rows_under(node).into_iter().rev().collect());
                }
            }
        }
        out.flush()
    }

    fn rows_under<'t, 'm>(&self, node: Node<'t, 'm>) -> Vec<Row<'t, 'm>> {
        let elements = node.elements().map(TypedView::view);
        if self.all {
            let contained = elements.map(|view| Row::Text(format!("{DIM}•{DIM:#} {}", title(view))));
            return contained.chain(node.children().map(Row::Node)).collect();
        }
        let mut rows = Vec::from_iter(summary(elements, "element"));
        let is_leaf = |child: &Node<'_, '_>| child.children().next().is_none() && child.elements().len() == 0;
        let folds = node.children().filter(is_leaf).count() > SHOWN_LEAVES;
        rows.extend(node.children().filter(|child| !(folds && is_leaf(child))).map(Row::Node));
        rows.extend(summary(
            node.children().filter(|child| folds && is_leaf(child)).map(|child| child.object().view()),
            "empty part",
        ));
        rows
    }
}

/// `5 elements: 4 IfcWall, 1 IfcDoor`
fn summary<'t, 'm>(views: impl Iterator<Item = View<'m>>, noun: &str) -> Option<Row<'t, 'm>> {
    const SHOWN_TYPES: usize = 6;
    let mut counts = BTreeMap::<_, usize>::new();
    views.for_each(|view| *counts.entry(view.type_name()).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    let total =
        |counts: &[(_, usize)]| Some(counts.iter().map(|(_, count)| count).sum::<usize>()).filter(|&total| total > 0);
    let (shown, rest) = counts.split_at(counts.len().min(SHOWN_TYPES));
    let parts = shown
        .iter()
        .map(|(name, count)| format!("{} {name}", grouped(count)))
        .chain(total(rest).map(|others| counted(others, "other")));
    Some(Row::Text(format!("{DIM}{}:{DIM:#} {}", counted(total(&counts)?, noun), parts.collect::<Vec<_>>().join(", "))))
}

/// The nodes come depth first, so the brackets follow from their depths, without recursion.
fn print_json(tree: &SpatialTree<'_>) -> io::Result<()> {
    let (mut out, mut text, mut open) = (output::stdout(), b"{\"roots\":[".to_vec(), 0);
    for node in tree.nodes() {
        let closed = open - node.depth();
        text.extend(b"]}".repeat(closed).into_iter().chain((closed > 0).then_some(b',')));
        open = node.depth() + 1;
        json::open_object(&mut text, node.object().view());
        json::field(&mut text, "name", &node.object().label("Name").into());
        text.extend_from_slice(b",\"elements\":[");
        for (index, element) in node.elements().enumerate() {
            write!(text, "{}{}", if index > 0 { "," } else { "" }, element.id().get())?;
        }
        text.extend_from_slice(b"],\"children\":[");
        out.write_all(&text)?;
        text.clear();
    }
    out.write_all(&[text, b"]}".repeat(open + 1), b"\n".to_vec()].concat())?;
    out.flush()
}
