//! The items of a product's representations, through mapped items.

use super::{Reader, bad, deeper, point};
use crate::ifc::{IfcProduct, IfcRepresentation};
use crate::placement::{axes_of, vector};
use crate::{Transform, TypedView, View};
use glam::{DAffine3, DVec3};
use stepfile::Result;

/// A curve, a solid or another item of a representation, with the place that mapped items give it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Item<'m> {
    pub(super) view: View<'m>,
    representation: IfcRepresentation<'m>,
    pub(super) transform: Transform,
}

impl<'m> Item<'m> {
    /// The item itself; never an IfcMappedItem.
    pub fn view(&self) -> View<'m> {
        self.view
    }

    /// The representation that lists it: the product's, or a mapped one.
    pub fn representation(&self) -> IfcRepresentation<'m> {
        self.representation
    }

    /// From the item's coordinates to the product's.
    pub fn transform(&self) -> Transform {
        self.transform
    }
}

pub(super) fn has_label(view: View<'_>, attribute: &str, wanted: &str) -> bool {
    view.label(attribute).is_some_and(|label| label.eq_ignore_ascii_case(wanted))
}

impl<'m> IfcProduct<'m> {
    /// The items of its representations with this identifier, such as `Body`, through mapped items. With a
    /// `representation_type`, such as `Brep`, only those whose own representation has it. Letter case is ignored.
    pub fn representation_items(&self, identifier: &str, representation_type: Option<&str>) -> Result<Vec<Item<'m>>> {
        let (mut reader, mut items) = (Reader::new(self.view()), Vec::new());
        for representation in reader.representations(identifier)? {
            reader.expand(representation, Transform::IDENTITY, 0, &mut items)?;
        }
        let fits = |item: &Item<'_>, wanted| has_label(item.representation.view(), "RepresentationType", wanted);
        items.retain(|item| representation_type.is_none_or(|wanted| fits(item, wanted)));
        Ok(items)
    }
}

impl<'m> Reader<'m> {
    fn representations(&self, identifier: &str) -> Result<Vec<View<'m>>> {
        let shape = self.product.optional::<View<'m>>("IfcProduct", "Representation")?;
        let mut all = shape.map_or(Ok(Vec::new()), |shape| shape.targets("Representations"))?;
        let mut seen = foldhash::HashSet::default();
        all.retain(|&it| seen.insert(it.id()) && has_label(it, "RepresentationIdentifier", identifier));
        Ok(all)
    }

    /// The items of the first representation with this identifier. Any others show the same thing again, at
    /// another scale or in another form.
    pub(super) fn items(&mut self, identifier: &str) -> Result<Option<Vec<Item<'m>>>> {
        let Some(&representation) = self.representations(identifier)?.first() else { return Ok(None) };
        let mut items = Vec::new();
        self.expand(representation, Transform::IDENTITY, 0, &mut items)?;
        Ok(Some(items))
    }

    fn expand(&mut self, holder: View<'m>, transform: Transform, depth: usize, into: &mut Vec<Item<'m>>) -> Result<()> {
        let depth = deeper(holder, depth)?;
        for view in self.members(holder, "Items")? {
            self.spend(16)?;
            if view.is_a("IfcMappedItem") {
                let source = self.follow(view, "MappingSource")?;
                let target = operator(self.follow(view, "MappingTarget")?)?;
                let origin = axes_of(self.follow(source, "MappingOrigin")?)?;
                let mapped = self.follow(source, "MappedRepresentation")?;
                self.expand(mapped, transform * target * origin, depth, into)?;
            } else {
                into.push(Item { view, representation: IfcRepresentation::assume(holder), transform });
            }
        }
        Ok(())
    }

    /// The members of a geometric set, or else the item itself.
    pub(super) fn elements(&mut self, item: View<'m>) -> Result<Vec<View<'m>>> {
        if item.is_a("IfcGeometricSet") { self.members(item, "Elements") } else { Ok(vec![item]) }
    }
}

/// An IfcCartesianTransformationOperator, with its axes as the schema's IfcBaseAxis derives them.
fn operator(view: View<'_>) -> Result<Transform> {
    let given = |name| view.optional::<View<'_>>("", name)?.map(vector).transpose();
    let unit = |axis: DVec3| axis.try_normalize().ok_or_else(|| bad(view, "has axes that are zero or parallel"));
    let (first, second) = (given("Axis1")?, given("Axis2")?);
    let z = unit(given("Axis3")?.unwrap_or(DVec3::Z))?;
    let is_flat = view.is_a("IfcCartesianTransformationOperator2D");
    let toward = match (first, second) {
        (Some(first), _) => first,
        (None, Some(second)) if is_flat => second.cross(z),
        _ if z.cross(DVec3::X) == DVec3::ZERO => DVec3::Y,
        _ => DVec3::X,
    };
    let y = unit(z.cross(toward))?;
    // Without a second axis nothing asks for a mirror image.
    let side = if second.is_some_and(|second| second.dot(y) < 0.0) { -1.0 } else { 1.0 };
    let scale = view.optional("", "Scale")?.unwrap_or(1.0);
    let [scale_y, scale_z] = ["Scale2", "Scale3"].map(|name| view.optional("", name).map(|it| it.unwrap_or(scale)));
    let (scale_y, scale_z): (f64, f64) = (scale_y?, scale_z?);
    if ![scale, scale_y, scale_z].iter().all(|&it| it.is_finite() && it > 0.0) {
        return Err(bad(view, "has a scale that is not positive"));
    }
    let origin = point(view.required("", "LocalOrigin")?)?;
    Ok(Transform(DAffine3::from_cols(y.cross(z) * scale, y * side * scale_y, z * scale_z, origin)))
}
