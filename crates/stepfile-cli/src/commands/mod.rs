//! One module for each command, and two that several share: `sarif` for that log, and `product` for mechanical files.

mod bom;
mod check;
mod convert;
mod diff;
mod extract;
mod ids;
mod info;
mod manual;
mod merge;
mod optimize;
mod product;
mod props;
mod query;
mod release;
mod remove;
mod sarif;
mod set;
mod show;
mod sites;
mod split;
mod tree;
mod validate;

use crate::job::Job;
use stepfile::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    Info(info::Info),
    Check(check::Check),
    Validate(validate::Validate),
    Ids(ids::Ids),
    Tree(tree::Tree),
    Bom(bom::Bom),
    Sites(sites::Sites),
    Show(show::Show),
    Query(query::Query),
    Props(props::Props),
    Convert(convert::Convert),
    Set(set::Set),
    Remove(remove::Remove),
    Extract(extract::Extract),
    Merge(merge::Merge),
    Split(split::Split),
    Optimize(optimize::Optimize),
    Diff(diff::Diff),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    pub(crate) fn run(self, job: &mut Job) -> Result<()> {
        match self {
            Self::Info(command) => command.run(job),
            Self::Check(command) => command.run(job),
            Self::Tree(command) => command.run(job),
            Self::Bom(command) => command.run(job),
            Self::Show(command) => command.run(job),
            Self::Query(command) => command.run(job),
            Self::Props(command) => command.run(job),
            Self::Convert(command) => command.run(job),
            Self::Set(command) => command.run(job),
            Self::Remove(command) => command.run(job),
            Self::Sites(command) => command.run(job),
            Self::Diff(command) => command.run(job),
            Self::Extract(command) => command.run(job),
            Self::Merge(command) => command.run(job),
            Self::Split(command) => command.run(job),
            Self::Optimize(command) => command.run(job),
            Self::Validate(command) => command.run(job),
            Self::Ids(command) => command.run(job),
            Self::Completions(command) => command.run(),
            Self::Man(command) => command.run(),
        }
    }
}
