//! The items of a product's representations, through mapped items.

use super::transform::{Transform, optional_direction, selected_axes, vector};
use super::{Reader, bad, deeper};
use crate::ifc::*;
use crate::{List, TypedView, View};
use glam::{DAffine3, DVec3};
use std::borrow::Cow;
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

/// Whether a label is given and is this one, in any letter case.
pub(super) fn is_label(label: Option<Cow<'_, str>>, wanted: &str) -> bool {
    label.is_some_and(|label| label.eq_ignore_ascii_case(wanted))
}

/// The representations of a product, each once.
pub(super) fn all_representations(product: IfcProduct<'_>) -> Result<Vec<IfcRepresentation<'_>>> {
    let mut all = product.representation()?.map_or(Ok(Vec::new()), |shape| shape.representations()?.into_vec())?;
    let mut seen = foldhash::HashSet::default();
    all.retain(|representation| seen.insert(representation.id()));
    Ok(all)
}

fn representations<'m>(product: IfcProduct<'m>, identifier: &str) -> Result<Vec<IfcRepresentation<'m>>> {
    let mut matching = Vec::new();
    for representation in all_representations(product)? {
        if is_label(representation.representation_identifier()?, identifier) {
            matching.push(representation);
        }
    }
    Ok(matching)
}

impl<'m> IfcProduct<'m> {
    /// The items of its representations with this identifier, such as `Body`, through mapped items. With a
    /// `representation_type`, such as `Brep`, only those whose own representation has it. Letter case is ignored.
    pub fn representation_items(&self, identifier: &str, representation_type: Option<&str>) -> Result<Vec<Item<'m>>> {
        let (mut reader, mut items) = (Reader::new(self.view()), Vec::new());
        for representation in representations(*self, identifier)? {
            reader.expand(representation, Transform::IDENTITY, 0, &mut items)?;
        }
        let Some(wanted) = representation_type else { return Ok(items) };
        let mut matching = Vec::new();
        for item in items {
            if is_label(item.representation.representation_type()?, wanted) {
                matching.push(item);
            }
        }
        Ok(matching)
    }
}

impl<'m> Reader<'m> {
    /// The items of the first representation with this identifier. Any others show the same thing again, at
    /// another scale or in another form.
    pub(super) fn items(&mut self, product: IfcProduct<'m>, identifier: &str) -> Result<Option<Vec<Item<'m>>>> {
        let Some(&representation) = representations(product, identifier)?.first() else { return Ok(None) };
        let mut items = Vec::new();
        self.expand(representation, Transform::IDENTITY, 0, &mut items)?;
        Ok(Some(items))
    }

    fn expand(
        &mut self,
        representation: IfcRepresentation<'m>,
        transform: Transform,
        depth: usize,
        into: &mut Vec<Item<'m>>,
    ) -> Result<()> {
        let depth = deeper(representation.view(), depth)?;
        for item in self.members(representation.items()?)? {
            self.spend(16)?;
            if let Some(mapped) = item.cast::<IfcMappedItem>() {
                let source = self.visit(mapped.mapping_source()?)?;
                let target = operator_transform(self.visit(mapped.mapping_target()?)?)?;
                let origin = selected_axes(source.mapping_origin()?)?;
                let inner = self.visit(source.mapped_representation()?)?;
                self.expand(inner, transform * target * origin, depth, into)?;
            } else {
                into.push(Item { view: item.view(), representation, transform });
            }
        }
        Ok(())
    }

    /// The members of a geometric set, or else the item itself.
    pub(super) fn elements(&mut self, item: View<'m>) -> Result<Vec<View<'m>>> {
        if !item.is::<IfcGeometricSet>() {
            return Ok(vec![item]);
        }
        // The typed getter would refuse a point list, which files have here among their survey points.
        self.members(item.required_in::<List<'m, View<'m>>>(IfcGeometricSet::NAME, "Elements")?)
    }
}

/// The axes are derived as the schema's function IfcBaseAxis derives them.
fn operator_transform(operator: IfcCartesianTransformationOperator<'_>) -> Result<Transform> {
    let view = operator.view();
    let unit = |axis: DVec3| axis.try_normalize().ok_or_else(|| bad(view, "has axes that are zero or parallel"));
    let (first, second) = (optional_direction(operator.axis1()?)?, optional_direction(operator.axis2()?)?);
    let spatial = view.cast::<IfcCartesianTransformationOperator3D>();
    let third = optional_direction(spatial.map_or(Ok(None), |operator| operator.axis3())?)?;
    let z = unit(third.unwrap_or(DVec3::Z))?;
    let toward = match (first, second) {
        (Some(first), _) => first,
        (None, Some(second)) if spatial.is_none() => second.cross(z),
        _ if z.cross(DVec3::X) == DVec3::ZERO => DVec3::Y,
        _ => DVec3::X,
    };
    let y = unit(z.cross(toward))?;
    // Only a second axis can ask for a mirror image.
    let side = if second.is_some_and(|second| second.dot(y) < 0.0) { -1.0 } else { 1.0 };
    let scale = operator.scale()?.unwrap_or(1.0);
    let others = if let Some(operator) = view.cast::<IfcCartesianTransformationOperator3DnonUniform>() {
        [operator.scale2()?, operator.scale3()?]
    } else if let Some(operator) = view.cast::<IfcCartesianTransformationOperator2DnonUniform>() {
        [operator.scale2()?, None]
    } else {
        [None; 2]
    };
    let [scale_y, scale_z] = others.map(|other| other.unwrap_or(scale));
    if ![scale, scale_y, scale_z].iter().all(|&scale| scale.is_finite() && scale > 0.0) {
        return Err(bad(view, "has a scale that is not positive"));
    }
    let origin = vector(operator.local_origin()?.view())?;
    Ok(Transform(DAffine3::from_cols(y.cross(z) * scale, y * side * scale_y, z * scale_z, origin)))
}
