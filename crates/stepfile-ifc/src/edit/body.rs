//! Giving a product a body.

use crate::ifc::*;
use crate::{Model, Transform};
use stepfile::{Error, Id, Result};

/// The identifier of the context and of the representation that hold a product's solid shape.
const BODY: &str = "Body";

impl Model {
    /// The `Body` subcontext, which shape representations of solids belong to. It is created if the model lacks it.
    ///
    /// # Errors
    ///
    /// If the model has no three-dimensional context to put it in.
    pub fn body_context(&mut self) -> Result<Id> {
        // The best context to be the parent of a new one so far, and whether its type is `Model`.
        let mut parent = None::<(Id, bool)>;
        for context in self.all::<IfcGeometricRepresentationContext>() {
            match context.cast::<IfcGeometricRepresentationSubContext>() {
                Some(subcontext) => {
                    let is_body = subcontext.context_identifier()?.is_some_and(|name| name.eq_ignore_ascii_case(BODY));
                    if is_body && subcontext.target_view()? == IfcGeometricProjectionEnum::MODEL_VIEW {
                        return Ok(subcontext.id());
                    }
                }
                None if context.coordinate_space_dimension()? == Some(3) => {
                    // Some exporters make their `Plan` context three-dimensional too.
                    let is_model = context.context_type()?.is_some_and(|kind| kind.eq_ignore_ascii_case("Model"));
                    if parent.is_none_or(|(_, was_model)| is_model && !was_model) {
                        parent = Some((context.id(), is_model));
                    }
                }
                None => {}
            }
        }
        let (parent, _) =
            parent.ok_or_else(|| Error::refused("the model has no three-dimensional representation context"))?;
        let body = self.create::<IfcGeometricRepresentationSubContext>().context_identifier(BODY).context_type("Model");
        body.parent_context(parent).target_view(IfcGeometricProjectionEnum::MODEL_VIEW).build()
    }

    /// Gives a product a body that is `outline` extruded upwards by `height`, and returns the id of the
    /// IfcExtrudedAreaSolid. The outline's corners are in the product's own coordinates, in the file's units.
    ///
    /// The new body replaces any that the product had. A product without a placement is put at the project's origin;
    /// [`place`](Self::place) moves it.
    ///
    /// ```
    /// # use stepfile_ifc::prelude::*;
    /// let mut model = Model::new(Release::Ifc4, "Shed")?;
    /// let wall = model.create::<IfcWall>().name("Back wall").build()?;
    /// let solid = model.set_extruded_body(wall, &[[0.0, 0.0], [4.0, 0.0], [4.0, 0.2], [0.0, 0.2]], 2.5)?;
    /// assert_eq!(model.get::<IfcExtrudedAreaSolid>(solid)?.depth()?, 2.5);
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the outline has fewer than three corners, or the height is not positive.
    pub fn set_extruded_body(&mut self, product: impl Into<Id>, outline: &[[f64; 2]], height: f64) -> Result<Id> {
        let mut corners = outline.to_vec();
        corners.dedup();
        if corners.first() == corners.last() {
            corners.pop();
        }
        if corners.len() < 3 || height <= 0.0 {
            return Err(Error::refused(
                "an extrusion needs an outline of at least three corners, and a positive height",
            ));
        }
        let product = self.get::<IfcProduct>(product)?;
        let (id, is_placed) = (product.id(), product.object_placement()?.is_some());
        self.transaction(|model| {
            if !is_placed {
                model.place(id, Transform::IDENTITY)?;
            }
            let (solid, context) = (model.add_extrusion(&corners, height)?, model.body_context()?);
            let body =
                model.create::<IfcShapeRepresentation>().context_of_items(context).representation_identifier(BODY);
            let body = body.representation_type("SweptSolid").items([solid]).build()?;
            model.replace_body(id, body).map(|()| solid)
        })
    }

    fn add_extrusion(&mut self, corners: &[[f64; 2]], height: f64) -> Result<Id> {
        let points = corners.iter().map(|corner| self.create::<IfcCartesianPoint>().coordinates(corner).build());
        let mut points = points.collect::<Result<Vec<_>>>()?;
        // A polyline is closed by repeating its first point.
        points.extend(points.first().copied());
        let curve = self.create::<IfcPolyline>().points(points).build()?;
        let profile = self.create::<IfcArbitraryClosedProfileDef>().profile_type(IfcProfileTypeEnum::AREA);
        let profile = profile.outer_curve(curve).build()?;
        let position = self.add_axes(Transform::IDENTITY)?;
        let up = self.create::<IfcDirection>().direction_ratios([0.0, 0.0, 1.0]).build()?;
        let solid = self.create::<IfcExtrudedAreaSolid>().swept_area(profile).position(position);
        solid.extruded_direction(up).depth(height).build()
    }

    /// Makes `body` the product's only Body representation, and keeps its other representations.
    fn replace_body(&mut self, product: Id, body: Id) -> Result<()> {
        let Some(shape) = self.get::<IfcProduct>(product)?.representation()? else {
            let shape = self.create::<IfcProductDefinitionShape>().representations([body]).build()?;
            return self.edit::<IfcProduct>(product)?.set_representation(shape).map(drop);
        };
        if shape.referrers().filter(|(referrer, _)| referrer.is::<IfcProduct>()).nth(1).is_some() {
            return Err(Error::refused(format!(
                "{product} shares {shape} with other products, which would change too"
            )));
        }
        let (mut representations, mut old_bodies) = (Vec::new(), Vec::new());
        for representation in shape.representations()? {
            let representation = representation?;
            let is_body = representation.representation_identifier()?.as_deref() == Some(BODY);
            if is_body { &mut old_bodies } else { &mut representations }.push(representation.id());
        }
        representations.push(body);
        let shape = shape.id();
        self.edit::<IfcProductRepresentation>(shape)?.set_representations(representations)?;
        self.remove_if_unused(old_bodies)
    }
}
