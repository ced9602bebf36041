//! Divides a model into parts, so that each element is in exactly one of them.
//!
//! 1. `assignment` gives each product to a part. Products that cannot be separated, such as a wall and its openings,
//!    go together.
//! 2. `placements` makes each placement independent of the elements of other parts, where the schema needs that.
//! 3. `links` reads each relationship, style and layer once.
//! 4. `search` collects and writes one part after another, each in time that is linear in the size of that part.

mod assignment;
mod links;
mod names;
mod placements;
mod search;

use crate::Model;
use crate::graph::Roles;
use assignment::{Assignment, PartId};
use links::Links;
use names::FileNames;
use search::Search;
use std::collections::BTreeMap;
use stepfile::{Error, Id, Result};

/// The name of the part for the relationships between parts.
const LINKS: &str = "links";

/// What each part of a split stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SplitBy {
    /// A storey, or a facility part such as the substructure of a bridge.
    Storey,
    /// A building, or another facility such as a road.
    Building,
    /// An entity, such as IfcWall. Each subtype has a part of its own.
    Type,
}

/// Divides a model into valid models, so that each element is in exactly one of them.
///
/// ```
/// use stepfile_ifc::Model;
/// use stepfile_ifc::compose::{SplitBy, Splitter};
///
/// # let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc");
/// let mut names = Vec::new();
/// let report = Splitter::new(SplitBy::Storey).split(&Model::open(path)?, |part| {
///     names.push(part.file_stem().to_owned());
///     Ok(())
/// })?;
/// assert_eq!(names, ["Ground floor", "Attic", "unassigned"]);
/// assert!(report.left_out().is_empty());
/// # Ok::<(), stepfile_ifc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Splitter {
    by: SplitBy,
    links: bool,
}

/// One of the models that [`Splitter::split`] makes.
#[derive(Debug)]
pub struct Part {
    name: String,
    file_stem: String,
    part_count: usize,
    model: Model,
}

impl Part {
    /// The name of its storey, building or entity. It is `unassigned` for the products that belong to none, and
    /// `links` for the [relationships between parts](Splitter::links).
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name as a file name without its extension. It is allowed on Linux, macOS and Windows, and differs from
    /// those of the other parts in more than letter case.
    pub fn file_stem(&self) -> &str {
        &self.file_stem
    }

    /// How many parts the split makes, not counting the one for links.
    pub fn part_count(&self) -> usize {
        self.part_count
    }

    /// The part's model. Its instances have the ids that they have in the whole.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The part's model, without its names.
    pub fn into_model(self) -> Model {
        self.model
    }
}

/// What a split has left out or changed.
#[derive(Debug)]
pub struct SplitReport {
    left_out: Vec<Id>,
    notes: Vec<String>,
}

impl SplitReport {
    /// The relationships that relate objects of different parts, and are therefore missing in whole or in part. There
    /// are none with [`Splitter::links`].
    pub fn left_out(&self) -> &[Id] {
        &self.left_out
    }

    /// A sentence for each kind of thing that was left out, repeated or changed.
    pub fn notes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

impl Splitter {
    /// Makes one part for each storey, building or type, and one more if some products belong to none.
    pub fn new(by: SplitBy) -> Self {
        Self { by, links: false }
    }

    /// Whether the relationships between objects of different parts go into one more part, which has copies of those
    /// objects. A [merge](super::merge()) of all parts then loses nothing.
    pub fn links(self, links: bool) -> Self {
        Self { links, ..self }
    }

    /// Calls `receive` with each part in turn, so that only one of them has to be in memory.
    ///
    /// Openings, ports, and aggregated or nested elements stay with their host. Each part has the project, the spatial
    /// ancestors of its products, and their types, properties, materials, styles and groups. What no product uses goes
    /// into the last part. No part breaks a constraint or rule of IFC that the model keeps.
    ///
    /// # Errors
    ///
    /// If the model is not IFC, if a relationship or a placement that decides where a product goes cannot be read, or
    /// if `receive` fails.
    pub fn split(&self, model: &Model, mut receive: impl FnMut(Part) -> Result<()>) -> Result<SplitReport> {
        if model.release().is_none() {
            return Err(Error::refused("only an IFC model can be split"));
        }
        let (assignment, mut notes) = (Assignment::new(model, self.by)?, Vec::new());
        let detached = placements::detach(model, &assignment, &mut notes)?;
        let model = detached.as_ref().unwrap_or(model);
        let roles = Roles::new(model);
        let links = Links::new(model, &roles, &assignment);
        let mut search = Search::new(model, &roles, &links, &assignment);
        let (mut file_names, part_count) = (FileNames::default(), assignment.parts().len());
        let mut hand_over = |name: &str, model| {
            receive(Part { name: name.to_owned(), file_stem: file_names.stem_for(name), part_count, model })
        };
        for (index, part) in assignment.parts().iter().enumerate() {
            search.collect(PartId::at(index), &part.products);
            if index + 1 == part_count {
                search.add_what_no_part_has();
            }
            hand_over(&part.name, search.write()?)?;
        }
        if let Some(counts) = count_by_entity(model, &search.repeated_elements()) {
            notes
                .push(format!("some elements are in several parts, because a rule of the schema needs them: {counts}"));
        }
        let mut left_out = search.incomplete_relationships();
        if let Some(counts) = count_by_entity(model, &left_out) {
            let fate = if self.links { "are in a model of their own" } else { "are left out" };
            notes.push(format!("the relationships between objects of different parts {fate}: {counts}"));
            if self.links {
                search.collect_links();
                hand_over(LINKS, search.write()?)?;
                left_out.clear();
            }
        }
        Ok(SplitReport { left_out, notes })
    }
}

/// For example `2 IfcRelFillsElement, 14 IfcRelSpaceBoundary`; `None` if there are no ids.
fn count_by_entity(model: &Model, ids: &[Id]) -> Option<String> {
    let mut counts = BTreeMap::<_, usize>::new();
    ids.iter().filter_map(|&id| model.view(id)).for_each(|view| *counts.entry(view.type_name()).or_default() += 1);
    let counts: Vec<_> = counts.iter().map(|(entity, count)| format!("{count} {entity}")).collect();
    (!counts.is_empty()).then(|| counts.join(", "))
}
