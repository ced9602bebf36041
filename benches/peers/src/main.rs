//! `stepfile-peers TASK FILE`: one peer's way of reading a file, as a whole process to time.
//!
//! Each task gets a memory map and all cores, and what it builds is not freed, as in our own command.

use ifc_lite_core::{ColumnarEntityIndex, EntityDecoder, EntityScanner};
use openbim_step::ParseOptions;
use rayon::prelude::*;
use std::error::Error;
use std::hint::black_box;
use std::io::{BufWriter, Write};
use stepq::model::{BomTreeOptions, Graph, ProductStructure};

fn keep<T>(value: T) {
    std::mem::forget(black_box(value));
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [task, path] = &arguments[..] else { return Err("usage: stepfile-peers TASK FILE".into()) };
    // SAFETY: nothing changes the benchmark's files while it runs.
    let map = unsafe { memmap2::Mmap::map(&std::fs::File::open(path)?)? };
    let text = &map[..];
    let parse_parallel =
        || openbim_step::parse_parallel_with(text, ParseOptions::strict(), rayon::current_num_threads());
    match task.as_str() {
        "memchr" => keep(text.par_chunks(1 << 20).map(|chunk| memchr::memchr_iter(b';', chunk).count()).sum::<usize>()),
        "ifc-lite-index" => keep(ColumnarEntityIndex::from_scan(text).map_err(|_| "the file is too large")?),
        "ifc-lite-decode" => {
            let mut scanner = EntityScanner::new(text);
            let spans: Vec<_> =
                std::iter::from_fn(|| scanner.next_entity()).map(|(_, _, start, end)| (start, end)).collect();
            let decode = |decoder: &mut EntityDecoder<'_>, &(start, end): &(usize, usize)| {
                usize::from(black_box(decoder.decode_at_uncached(start, end)).is_ok())
            };
            keep(spans.par_iter().map_init(|| EntityDecoder::new(text), decode).sum::<usize>());
        }
        "openbim-parse" => keep(parse_parallel()?),
        "openbim-events" => {
            keep(openbim_step::parse_events_borrowed(
                text,
                &mut |event| drop(black_box(event)),
                ParseOptions::strict(),
            )?);
        }
        "openbim-write" => {
            let (parsed, mut out) = (parse_parallel()?, BufWriter::with_capacity(1 << 16, std::io::stdout().lock()));
            openbim_step::write(&parsed.exchange, &mut out)?;
            out.flush()?;
            keep(parsed);
        }
        "stepq-parse" => keep(stepq::p21::parse(text)?),
        "stepq-tree" => {
            let graph = Graph::build(stepq::p21::parse(text)?);
            let structure = ProductStructure::new(&graph);
            let tree = |&root: &usize| structure.bom_tree(root, BomTreeOptions::new(None, false));
            keep(structure.roots().iter().map(tree).collect::<Vec<_>>());
            keep(structure);
            keep(graph);
        }
        _ => return Err(format!("there is no task `{task}`").into()),
    }
    Ok(())
}
