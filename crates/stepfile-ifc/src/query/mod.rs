//! Choosing instances with the selector syntax that IfcOpenShell's users know.

mod compare;
mod parse;

use crate::ifc::{IfcObjectDefinition, IfcProduct, IfcTypeProduct};
use crate::suggest::did_you_mean;
use crate::{Model, PropertyIndex, TypedView, View};
use compare::Test;
use parse::{Facet, Filter, Source};
use std::collections::BTreeMap;
use stepfile::{Diagnostics, Error, Result, Value};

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
    ///
    /// The comparisons are `=`, `!=`, `<`, `<=`, `>`, `>=`, `*=` (contains) and `!*=`. A value is a word, a
    /// `"quoted text"`, a `/regular expression/` that must match at the start, `TRUE`, `FALSE` or `NULL`. A
    /// chain that starts with a comparison or a `!` starts from all products and their types.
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
        let mut run = Run { model: self, properties: None, found };
        let mut all = Selection::new();
        for chain in parse::query(query)? {
            all.append(&mut run.chain(&chain)?);
        }
        Ok(all.into_values().collect())
    }
}

struct Run<'m, 'f> {
    model: &'m Model,
    properties: Option<PropertyIndex<'m>>,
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
                    selection.append(&mut self.source(source)?.into_iter().map(|it| (it.index(), it)).collect())
                }
                Filter::Exclude(source) => {
                    self.source(source)?.iter().for_each(|view| _ = selection.remove(&view.index()))
                }
                Filter::Keep(facet, test) => {
                    self.check_name(facet, &selection)?;
                    selection.retain(|_, view| self.passes(*view, facet, test));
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
                    None if word.parse::<crate::GlobalId>().is_ok() => Vec::new(),
                    None => return Err(unknown),
                },
            },
        })
    }

    /// An attribute that no entity has is a slip; one that these instances lack merely selects nothing.
    fn check_name(&self, facet: &Facet, selection: &Selection<'m>) -> Result<()> {
        let Facet::Attribute(name) = facet else { return Ok(()) };
        let schema = self.model.schema();
        if schema.entities().any(|entity| entity.attribute(name).is_some()) {
            return Ok(());
        }
        let near = selection.values().take(100).flat_map(|view| view.slots()).map(|(attribute, _)| attribute.name());
        let hint = did_you_mean(name, near.chain(Facet::KEYWORDS.iter().map(|it| it.0)));
        let hint = match hint.is_empty() {
            false => hint,
            true if ["storey", "level", "floor"].contains(&&*name.to_lowercase()) => "; try `location`".into(),
            true => format!("; for a property of any set, write `/.*/.{}`", name.escape_debug()),
        };
        Err(Error::refused(format!("there is no attribute `{}` in {}{hint}", name.escape_debug(), schema.name())))
    }

    fn passes(&mut self, view: View<'m>, facet: &Facet, test: &Test) -> bool {
        let values = self.values(view, facet);
        test.passes(&crate::view::or_report(values, self.found).unwrap_or_default())
    }

    /// Everything that the facet names for this instance; the test passes if one of them does.
    fn values(&mut self, view: View<'m>, facet: &Facet) -> Result<Vec<Value<'m>>> {
        let object = IfcObjectDefinition::assume(view);
        let labels = |views: Vec<View<'m>>, attributes: &[&str]| -> Result<Vec<Value<'m>>> {
            let values = views.iter().flat_map(|view| attributes.iter().map(|name| view.optional("IfcRoot", name)));
            values.filter_map(Result::transpose).collect()
        };
        let named = ["Name", "GlobalId"];
        match facet {
            Facet::Attribute(name)
                if name.eq_ignore_ascii_case("PredefinedType") && view.is::<IfcObjectDefinition>() =>
            {
                Ok(vec![object.effective_predefined_type()?.into(), view.optional("", name)?.unwrap_or_default()])
            }
            Facet::Attribute(name) => labels(vec![view], &[name]),
            Facet::Property(set, name) => {
                let index = self.properties.get_or_insert_with(|| self.model.property_index(self.found));
                let sets = index.sets_where(view, |own| set.matches(own), self.found);
                let properties =
                    sets.iter().flat_map(|set| set.properties()).filter(|property| name.matches(property.name()));
                let values = |it: &crate::Property<'m>| match it.value().values() {
                    [] => vec![Some(it.value().to_string()).filter(|text| !text.is_empty()).into()],
                    values => values.to_vec(),
                };
                Ok(properties.flat_map(values).collect())
            }
            Facet::Type => labels(untyped(object.type_object()?), &named),
            Facet::Material => labels(untyped(object.materials()?), &["Name", "Category"]),
            Facet::Classification => {
                let references = object.classifications()?.iter().map(|it| it.view()).collect();
                labels(references, &["Name", "Identification", "ItemReference"])
            }
            Facet::Location => {
                labels(untyped(object.enclosing()?.into_iter().filter(|it| it.is_a("IfcSpatialElement"))), &named)
            }
            Facet::Parent => labels(untyped(object.enclosing()?), &named),
            Facet::Group => labels(untyped(object.groups()?), &named),
        }
    }
}

fn untyped<'m>(views: impl IntoIterator<Item = impl TypedView<'m>>) -> Vec<View<'m>> {
    views.into_iter().map(TypedView::view).collect()
}
