//! Choosing instances with the selector syntax that IfcOpenShell's users know.

mod compare;
mod enclosing;
mod facets;
mod keys;
mod parse;
mod pattern;
mod properties;

use crate::ifc::{
    IfcObjectDefinition, IfcProduct, IfcPropertySetDefinition, IfcRoot, IfcSpatialElement, IfcTypeProduct,
};
use crate::view::or_report;
use crate::{GlobalId, Model, PropertyIndex, TypedView, View};
use compare::Test;
use enclosing::Nearest;
use facets::{as_object, classification_names, material_names, names, predefined_type};
use foldhash::{HashMap, HashSet};
use parse::{Facet, Filter, Source};
use std::collections::BTreeMap;
use stepfile::{Diagnostics, Error, Id, Result, Value};
use stepfile_model::internal::did_you_mean;

/// Instances by their place in the file.
type Selection<'m> = BTreeMap<usize, View<'m>>;

impl Model {
    /// The instances that a query selects, in file order.
    ///
    /// A query is a chain of steps, joined by `,`. A type, an id or a GlobalId adds instances, or with `!`
    /// takes them away; a comparison keeps those that pass. `+` joins the results of several chains.
    ///
    /// | step | selects or keeps |
    /// | --- | --- |
    /// | `IfcWall`, `#12`, `2AXme2pOfIeV7NRBrkm1PK` | a type with its subtypes, or one instance |
    /// | `Name="South wall"` | by an attribute |
    /// | `Pset_WallCommon.IsExternal=TRUE`, `/Pset_.*Common/.FireRating!=NULL` | by a property or quantity |
    /// | `type=`, `material=`, `classification=`, `location=`, `parent=`, `group=` | by the name of one of these |
    /// | `query:"material.item.LayerThickness">100` | by whatever a path of keys leads to |
    ///
    /// The comparisons are `=`, `!=`, `<`, `<=`, `>`, `>=`, `*=` (contains) and `!*=`. A value is a word, a
    /// `"quoted text"`, a `/regular expression/` that must match at the start, `TRUE`, `FALSE` or `NULL`.
    /// Numbers are in the project's units. A chain that starts with a comparison or a `!` starts from all products and
    /// their types. The manual's page on queries has the details.
    ///
    /// ```
    /// # let model = stepfile_ifc::Model::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/house.ifc"))?;
    /// let walls = model.select(r#"IfcWall, Pset_WallCommon.IsExternal=TRUE, location="Ground floor""#)?;
    /// assert_eq!(walls.len(), 4);
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the query is malformed or names an unknown type or attribute, or at the first value in the file
    /// that it needs and cannot read; [`select_reporting`](Self::select_reporting) goes on after those.
    pub fn select(&self, query: &str) -> Result<Vec<View<'_>>> {
        let mut found = Diagnostics::new();
        let selected = self.select_reporting(query, &mut found)?;
        found.first_error().map_or(Ok(selected), |error| Err(error.clone().into()))
    }

    /// Like [`select`](Self::select), but reports values that cannot be read to `found`, and takes them as unset.
    pub fn select_reporting(&self, query: &str, found: &mut Diagnostics) -> Result<Vec<View<'_>>> {
        let mut run = Run {
            model: self,
            properties: None,
            needs_units: false,
            unconverted: HashSet::default(),
            nearest: HashMap::default(),
            found,
        };
        let mut all = Selection::new();
        for chain in parse::query(query)? {
            all.append(&mut run.chain(&chain)?);
        }
        Ok(all.into_values().collect())
    }
}

/// The state of one query while it runs.
struct Run<'m, 'f> {
    model: &'m Model,
    /// Built when a step first needs it.
    properties: Option<PropertyIndex<'m>>,
    /// Whether the current comparison depends on the unit of a value.
    needs_units: bool,
    /// The current step's searches through enclosing objects, by the entity that they look for.
    nearest: HashMap<&'static str, Nearest<'m>>,
    /// The units that could not be converted, so that each gets only one warning.
    unconverted: HashSet<Option<Id>>,
    found: &'f mut Diagnostics,
}

impl<'m> Run<'m, '_> {
    fn chain(&mut self, filters: &[Filter]) -> Result<Selection<'m>> {
        let (model, mut selection) = (self.model, Selection::new());
        if !matches!(filters.first(), Some(Filter::Add(_))) {
            let products = model
                .all::<IfcProduct>()
                .map(TypedView::view)
                .chain(model.all::<IfcTypeProduct>().map(TypedView::view));
            selection.extend(products.map(|view| (view.index(), view)));
        }
        for filter in filters {
            match filter {
                Filter::Add(source) => {
                    selection.extend(self.source(source)?.into_iter().map(|view| (view.index(), view)))
                }
                Filter::Exclude(source) => {
                    for view in self.source(source)? {
                        selection.remove(&view.index());
                    }
                }
                Filter::Keep(facet, test) => {
                    self.check_name(facet, &selection)?;
                    self.needs_units = !test.is_for_null();
                    self.nearest.clear();
                    let mut kept = Vec::new();
                    for (index, view) in selection {
                        kept.extend(self.passes(view, facet, test)?.then_some((index, view)));
                    }
                    selection = kept.into_iter().collect();
                }
            }
        }
        Ok(selection)
    }

    fn source(&self, source: &Source) -> Result<Vec<View<'m>>> {
        Ok(match source {
            Source::Id(id) => self.model.view(*id).into_iter().collect(),
            Source::Word(word) => match self.model.all_named(word) {
                Ok(all) => all.collect(),
                Err(unknown) => match self.model.by_global_id(word) {
                    Some(root) => vec![root.view()],
                    None if word.parse::<GlobalId>().is_ok() => Vec::new(),
                    None => return Err(unknown),
                },
            },
        })
    }

    /// Refuses an attribute that no entity has, as a typing error. One that only these instances lack selects nothing.
    fn check_name(&self, facet: &Facet, selection: &Selection<'m>) -> Result<()> {
        let name = match facet {
            Facet::Attribute(name) => name,
            Facet::Property(path) if path[0].text() == Some("attribute") => {
                return self.check_has_set_named_attribute();
            }
            _ => return Ok(()),
        };
        let schema = self.model.schema();
        if schema.entities().any(|entity| entity.attribute(name).is_some()) {
            return Ok(());
        }
        let near = selection.values().take(100).flat_map(|view| view.slots()).map(|(attribute, _)| attribute.name());
        let hint = did_you_mean(name, near.chain(Facet::KEYWORDS.iter().map(|(keyword, _)| *keyword)));
        let hint = match hint.is_empty() {
            false => hint,
            true if ["storey", "level", "floor"].contains(&&*name.to_lowercase()) => "; try `location`".into(),
            true => format!("; for a property of any set, write `/.*/.{}`", name.escape_debug()),
        };
        Err(Error::refused(format!("there is no attribute `{}` in {}{hint}", name.escape_debug(), schema.name())))
    }

    /// Some guides show `attribute.Name!=x`. That asks for a property of a set named `attribute`, so everything passes.
    fn check_has_set_named_attribute(&self) -> Result<()> {
        for set in self.model.all::<IfcPropertySetDefinition>() {
            if set.name()?.is_some_and(|name| name == "attribute") {
                return Ok(());
            }
        }
        Err(Error::refused("there is no set named `attribute`; write an attribute's name alone, as in `Name=x`"))
    }

    /// A value that cannot be read is reported, and counts as unset. An error in the query itself is returned.
    fn passes(&mut self, view: View<'m>, facet: &Facet, test: &Test) -> Result<bool> {
        match self.values(view, facet, test) {
            Err(error) if error.diagnostic().is_none() => Err(error),
            values => test.passes(&or_report(values, self.found).unwrap_or_default()),
        }
    }

    /// Everything that the facet names for this instance; the test passes if one of them does.
    fn values(&mut self, view: View<'m>, facet: &Facet, test: &Test) -> Result<Vec<Value<'m>>> {
        let of_object = |read: fn(_) -> _| as_object(view).map_or(Ok(Vec::new()), read);
        match facet {
            Facet::Attribute(name) if name.eq_ignore_ascii_case("PredefinedType") => Ok(vec![predefined_type(view)?]),
            Facet::Attribute(name) => Ok(view.optional_in(IfcRoot::NAME, name)?.into_iter().collect()),
            Facet::Property(path) => self.property_values(view, path),
            Facet::Keys(keys) => self.key_values(view, keys),
            Facet::Classification => classification_names(view),
            Facet::Material => of_object(material_names),
            Facet::Type => of_object(|object| names(object.type_object()?)),
            Facet::Group => of_object(|object| names(object.groups()?)),
            Facet::Parent => self.enclosing_names(view, IfcObjectDefinition::NAME, test),
            Facet::Location => self.enclosing_names(view, IfcSpatialElement::NAME, test),
        }
    }

    /// The name and GlobalId of the nearest `entity` that `view` is within and that the test is about. No other such
    /// object can change whether the test passes.
    fn enclosing_names(&mut self, view: View<'m>, entity: &'static str, test: &Test) -> Result<Vec<Value<'m>>> {
        let Some(object) = as_object(view) else { return Ok(Vec::new()) };
        let decides = |parent: IfcObjectDefinition<'m>| {
            let is_candidate = entity == IfcObjectDefinition::NAME || parent.is_a(entity);
            Ok(is_candidate && (test.is_for_null() || test.holds_for_any(&names([parent])?)?))
        };
        names(self.nearest.entry(entity).or_default().above(object, decides)?)
    }
}
