//! Checks that the built-in rules of IFC find what the EXPRESS evaluator finds with the published schemas, instance by
//! instance. It tries the given files, mutations of them, and random instances of every entity that has a rule. It
//! fails on any difference, and if too few rules were seen both to pass and to fail.
//!
//! ```sh
//! cargo run --release --example compare_rules -- SCHEMA_FOLDER [--only RELEASE] [--samples N] [--seed N] [FILE...]
//! ```

mod comparison;
#[path = "../../tests/common/dice.rs"]
mod dice;
mod hints;
mod mutation;
#[path = "../../tests/common/samples.rs"]
mod samples;

use comparison::Comparison;
use dice::Dice;
use samples::Sampler;
use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use stepfile_ifc::express::Schema;
use stepfile_ifc::{Model, Release};

const SCHEMA_FILES: [&str; 5] = ["IFC2X3_TC1.exp", "IFC4_ADD2_TC1.exp", "IFC4X1.exp", "IFC4X2.exp", "IFC4X3_ADD2.exp"];

/// At most this many rules of a release may go without being seen both to pass and to fail.
const MOST_UNSEEN: usize = 5;

/// Files up to this many instances are also checked with mutations.
const SMALL_FILE: usize = 5000;

/// So many samples go into one file. A file has only one outcome for each global rule.
const SAMPLES_PER_FILE: usize = 20;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

struct Arguments {
    schemas: PathBuf,
    files: Vec<PathBuf>,
    /// How many samples to make of each entity.
    samples: usize,
    seed: u64,
    /// The one release to compare, if that is not all.
    only: Option<Release>,
}

fn arguments() -> Result<Arguments> {
    let mut words = std::env::args().skip(1);
    let schemas = words.next().ok_or("the first argument must be the folder of the EXPRESS schemas")?.into();
    let mut arguments = Arguments { schemas, files: Vec::new(), samples: 100, seed: 1, only: None };
    while let Some(word) = words.next() {
        match &*word {
            "--samples" => arguments.samples = words.next().ok_or("--samples needs a number")?.parse()?,
            "--only" => {
                let release = words.next().and_then(|name| Release::nearest(&name));
                arguments.only = Some(release.ok_or("--only needs a release of IFC")?);
            }
            "--seed" => arguments.seed = words.next().ok_or("--seed needs a number")?.parse()?,
            _ => arguments.files.push(word.into()),
        }
    }
    Ok(arguments)
}

fn main() -> Result<ExitCode> {
    let arguments = &arguments()?;
    let outcomes: Vec<_> = std::thread::scope(|scope| {
        let start = |(&release, file)| scope.spawn(move || compare_release(release, file, arguments));
        let is_wanted = |(release, _): &(&Release, &str)| arguments.only.is_none_or(|only| only == **release);
        let threads: Vec<_> = Release::ALL.iter().zip(SCHEMA_FILES).filter(is_wanted).map(start).collect();
        threads.into_iter().map(|thread| thread.join().expect("a comparison has panicked")).collect()
    });
    let mut has_passed = true;
    for outcome in outcomes {
        let (summary, is_ok) = outcome?;
        println!("{summary}");
        has_passed &= is_ok;
    }
    Ok(if has_passed { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Gives a summary, and whether the release has passed.
fn compare_release(release: Release, schema_file: &str, arguments: &Arguments) -> Result<(String, bool)> {
    let source = std::fs::read_to_string(arguments.schemas.join(schema_file))?;
    let published = Schema::parse(&source)?;
    let (mut comparison, mut dice) = (Comparison::new(release, &published), Dice(arguments.seed));
    for path in &arguments.files {
        let Some(mut model) = open(path, release)? else { continue };
        comparison.check(&model, &path.display().to_string());
        for round in 1..=if model.document().len() <= SMALL_FILE { 3 } else { 0 } {
            mutation::mutate(&mut model, &mut dice);
            comparison.check(&model, &format!("{} after {round} rounds of mutations", path.display()));
        }
    }

    let hints = hints::read(&source);
    let mut sampler = Sampler::new(release, &hints, arguments.seed);
    for (entity, defined_type) in samples::subjects(release.schema()) {
        for _ in 0..arguments.samples.div_ceil(SAMPLES_PER_FILE) {
            (0..SAMPLES_PER_FILE).for_each(|_| sampler.add_sample(entity, defined_type));
            comparison.check(&comparison::read(sampler.take_file())?, &format!("samples of {}", entity.name()));
        }
    }
    let context = release.schema().entity("IfcGeometricRepresentationContext").expect("every release has contexts");
    for _ in 0..arguments.samples * 5 {
        (0..2).for_each(|_| sampler.add_sample(context, None));
        comparison.check(&comparison::read(sampler.take_file())?, "samples of two contexts");
    }
    Ok((comparison.to_string(), comparison.differences() == 0 && comparison.unseen().len() <= MOST_UNSEEN))
}

/// The model in a file, if it is one of this release.
fn open(path: &Path, release: Release) -> Result<Option<Model>> {
    let model = Model::from_document(comparison::options().open(path)?);
    Ok((model.release() == Some(release)).then_some(model))
}
