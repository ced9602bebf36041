//! Which colours the styled items give to a product, and which only to one of its occurrences.
//!
//! A colour is passed down from a representation to its bodies, shells and faces, and each may replace it. A red solid
//! with one blue face has the colour red, and the face colours red and blue. If all its faces are blue, it is blue.

use super::styles::{Colour, surface_colour};
use crate::Assembly;
use crate::read::{ids_in, instances_of, is_unknown, or_report, targets};
use foldhash::{HashMap, HashSet};
use stepfile::{Diagnostics, Id, Result};
use stepfile_model::View;

/// The attributes that lead from a representation down to its faces.
const WAYS_DOWN: [&str; 13] = [
    "items",
    "outer",
    "voids",
    "cfs_faces",
    "closed_shell_element",
    "open_shell_element",
    "face_element",
    "sbsm_boundary",
    "fbsm_faces",
    "elements",
    "children",
    "mapping_source",
    "mapped_representation",
];

/// The entities that show a colour.
const FACES: [&str; 4] = ["face", "surface", "tessellated_face", "tessellated_surface_set"];

/// How many steps of a nested occurrence are followed. This ends a cycle.
const LONGEST_PATH: usize = 256;

#[derive(Clone, Debug, Default)]
pub(super) struct Colours {
    pub(super) main: Option<Colour>,
    pub(super) of_faces: Vec<Colour>,
}

/// A style that holds only within one occurrence.
#[derive(Clone)]
pub(super) struct Override<'m> {
    pub(super) styled_item: View<'m>,
    /// The occurrences that lead further down, if it is for a component of a sub-assembly.
    pub(super) below: Vec<usize>,
    /// The face that it is for, unless it is for a whole body.
    pub(super) face: Option<Id>,
}

/// Colours without repeats, in the order of their first appearance.
#[derive(Default)]
struct Palette {
    colours: Vec<Colour>,
    seen: HashSet<[u64; 4]>,
    has_gaps: bool,
}

impl Palette {
    fn add(&mut self, colour: Option<Colour>) {
        self.has_gaps |= colour.is_none();
        self.colours.extend(colour.filter(|colour| self.seen.insert(colour.key())));
    }

    fn only(&self) -> Option<Colour> {
        self.colours.first().copied().filter(|_| self.colours.len() == 1 && !self.has_gaps)
    }
}

pub(super) struct Painter<'a, 'm> {
    assembly: &'a Assembly<'m>,
    /// The styled items of each item that hold in every occurrence. Those that override others come first.
    styled: HashMap<Id, Vec<View<'m>>>,
    overrides: HashMap<usize, Vec<Override<'m>>>,
    /// The occurrences, by the ids of the instances that place them.
    placing: HashMap<Id, usize>,
    of_assignment: HashMap<Id, Option<Colour>>,
    of_groups: HashMap<Vec<Id>, Colours>,
}

impl<'a, 'm> Painter<'a, 'm> {
    pub(super) fn new(assembly: &'a Assembly<'m>) -> Self {
        let (styled, overrides, placing, of_assignment, of_groups) = Default::default();
        let mut painter = Self { assembly, styled, overrides, placing, of_assignment, of_groups };
        for (index, occurrence) in assembly.occurrences.iter().enumerate() {
            let relations = assembly.shapes.relations_of(occurrence.view.id()).map(|relation| relation.view);
            let placing = relations.chain(occurrence.placed.relationship).chain(occurrence.placed.mapped_item);
            painter.placing.extend(placing.chain([occurrence.view]).map(|view| (view.id(), index)));
        }
        let [mut styled_items] = instances_of(assembly.model, ["styled_item"]);
        let everywhere = styled_items.iter().filter(|view| view.slot("style_context").is_none());
        let overridden: HashSet<_> = everywhere.flat_map(|&view| ids_in(view, "over_ridden_style")).collect();
        styled_items
            .sort_by_cached_key(|view| (overridden.contains(&view.id()), !view.is_a("over_riding_styled_item")));
        let mut paths = HashMap::default();
        styled_items.into_iter().for_each(|styled_item| painter.add(styled_item, &mut paths));
        painter
    }

    fn add(&mut self, styled_item: View<'m>, paths: &mut HashMap<Id, Vec<usize>>) {
        let model = self.assembly.model;
        let Some(item) = ids_in(styled_item, "item").pop() else { return };
        let mut path = Vec::new();
        for context in style_contexts(styled_item).into_iter().filter_map(|id| model.view(id)) {
            path.extend_from_slice(paths.entry(context.id()).or_insert_with(|| self.path_of(context)));
        }
        path.extend(self.placing.get(&item));
        path.dedup();
        // Exporters list the steps from the top or from the bottom.
        let occurrences = &self.assembly.occurrences;
        if matches!(path[..], [first, second, ..] if occurrences[first].parent == occurrences[second].child) {
            path.reverse();
        }
        if let Some((&top, below)) = path.split_first() {
            let face = model.view(item).filter(|&view| is_face(view)).map(|view| view.id());
            self.overrides.entry(top).or_default().push(Override { styled_item, below: below.to_vec(), face });
        } else if !styled_item.is_a("context_dependent_over_riding_styled_item") {
            self.styled.entry(item).or_default().push(styled_item);
        }
    }

    /// The occurrences that a style's context stands for, from the top. There are none if it is a view or a layer.
    fn path_of(&self, context: View<'m>) -> Vec<usize> {
        let model = self.assembly.model;
        let follow = |view: View<'m>, attribute| model.view(ids_in(view, attribute).pop()?);
        let mut usage = context;
        // A context is a usage, its shape, a representation of that shape, or what places the usage.
        if context.is_a("representation") && !self.assembly.shapes.is_product_shape(context.id()) {
            let definitions = context.referrers_through("shape_definition_representation", "used_representation");
            usage = definitions.first().copied().unwrap_or(context);
        }
        for attribute in ["represented_product_relation", "definition", "definition"] {
            usage = follow(usage, attribute).unwrap_or(usage);
        }
        let mut steps = Vec::new();
        while let Some((upper, next)) = follow(usage, "upper_usage").zip(follow(usage, "next_usage"))
            && steps.len() < LONGEST_PATH
        {
            steps.push(next);
            usage = upper;
        }
        steps.push(usage);
        steps.iter().rev().filter_map(|step| self.placing.get(&step.id()).copied()).collect()
    }

    pub(super) fn overrides_of(&self, occurrence: usize) -> Vec<Override<'m>> {
        self.overrides.get(&occurrence).cloned().unwrap_or_default()
    }

    pub(super) fn colour_of(&mut self, styled_item: View<'m>) -> Result<Option<Colour>> {
        for assignment in targets(styled_item, "", "styles")? {
            if !self.of_assignment.contains_key(&assignment.id()) {
                // The entry is made first, so that a damaged style is reported only once.
                let known = self.of_assignment.entry(assignment.id()).or_default();
                *known = surface_colour(assignment)?;
            }
            if let colour @ Some(_) = self.of_assignment[&assignment.id()] {
                return Ok(colour);
            }
        }
        Ok(None)
    }

    fn own_colour(&mut self, item: Id, found: &mut Diagnostics) -> Option<Colour> {
        let count = self.styled.get(&item)?.len();
        (0..count).find_map(|index| or_report(self.colour_of(self.styled[&item][index]), found)?)
    }

    pub(super) fn of_product(&mut self, definition: Id, found: &mut Diagnostics) -> Colours {
        let shapes = &self.assembly.shapes;
        let mut groups: Vec<_> = shapes.of(definition).iter().map(|&view| shapes.group(view)).collect();
        groups.sort_unstable();
        groups.dedup();
        if self.styled.is_empty() {
            return Colours::default();
        } else if let Some(known) = self.of_groups.get(&groups) {
            return known.clone();
        }
        let colours = self.paint(groups.iter().flat_map(|&group| shapes.members(group)).copied().collect(), found);
        self.of_groups.insert(groups, colours.clone());
        colours
    }

    fn paint(&mut self, representations: Vec<View<'m>>, found: &mut Diagnostics) -> Colours {
        let (mut of_faces, mut of_bodies, mut of_others) = <(Palette, Palette, Palette)>::default();
        let mut pending: Vec<_> = representations.into_iter().rev().map(|view| (view, None::<Colour>)).collect();
        let mut seen = HashSet::default();
        while let Some((view, inherited)) = pending.pop() {
            // A mapped item that places an occurrence leads to the shape of another product.
            if self.placing.contains_key(&view.id()) || !seen.insert((view.id(), inherited.map(Colour::key))) {
                continue;
            }
            let colour = self.own_colour(view.id(), found).or(inherited);
            if is_face(view) && !view.is_a("oriented_face") {
                of_faces.add(colour);
                of_bodies.add(inherited);
                continue;
            }
            of_others.add(colour);
            let declarer =
                if is_unknown(view) && view.type_name().ends_with("REPRESENTATION") { "representation" } else { "" };
            for attribute in WAYS_DOWN {
                let below = or_report(targets(view, declarer, attribute), found).unwrap_or_default();
                pending.extend(below.into_iter().rev().map(|item| (item, colour)));
            }
        }
        // A body that is not made of faces, such as a swept solid, shows its own colour.
        if of_faces.colours.is_empty() {
            of_faces = Palette { has_gaps: false, ..of_others };
        }
        Colours { main: of_faces.only().or(of_bodies.only()), of_faces: of_faces.colours }
    }
}

fn is_face(view: View<'_>) -> bool {
    FACES.iter().any(|entity| view.is_a(entity))
}

/// What a styled item depends on, apart from its item: its own context, and those of its styles.
pub(crate) fn style_contexts(styled_item: View<'_>) -> Vec<Id> {
    let styles = ids_in(styled_item, "styles").into_iter().filter_map(|id| styled_item.model().view(id));
    [styled_item].into_iter().chain(styles).flat_map(|view| ids_in(view, "style_context")).collect()
}
