//! Valid models of every kind of structure, generated from a seed.

pub(crate) use super::dice::Dice;
use stepfile_ifc::Result;
use stepfile_ifc::prelude::*;

/// A model that passes every rule of its release, which is IFC2X3, IFC4 or IFC4X3 in turn.
///
/// It has a site, buildings, storeys and spaces; walls with bodies, types, materials, openings and doors; assemblies,
/// ports, a grid, a structural model, groups, space boundaries, styles, layers and shared property sets.
pub(crate) fn generate(seed: u64) -> Model {
    let release = [Release::Ifc2x3, Release::Ifc4, Release::Ifc4x3][seed as usize % 3];
    let mut dice = Dice(seed);
    let unit = dice.pick(&[LengthUnit::Metre, LengthUnit::Millimetre, LengthUnit::Foot]);
    let mut generator =
        Generator { model: Model::new_in(release, "Generated", unit).unwrap(), dice, elements: Vec::new() };
    generator.fill().unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    // Read it back, so that it is a file like any other and not a pile of edits.
    Model::from_bytes(super::text_of(&generator.model)).unwrap()
}

struct Generator {
    model: Model,
    dice: Dice,
    elements: Vec<Id>,
}

fn item(name: &'static str) -> Value<'static> {
    Value::enumeration(name)
}

impl Generator {
    fn is_ifc2x3(&self) -> bool {
        self.model.release() == Some(Release::Ifc2x3)
    }

    /// Adds an instance with those of `values` for which this release has an attribute.
    fn add<const N: usize>(&mut self, entity: &str, values: [(&'static str, Value<'static>); N]) -> Result<Id> {
        let declaration = self.model.schema().entity(entity).unwrap();
        let values: Vec<_> = values.into_iter().filter(|(name, _)| declaration.attribute(name).is_some()).collect();
        self.model.add(entity, values)
    }

    fn named(&mut self, entity: &str) -> Result<Id> {
        let name = format!("{} {}", &entity[3..], self.model.document().len());
        self.add(entity, [("Name", name.into())])
    }

    fn place(&mut self, product: Id) -> Result<()> {
        let origin = [(); 3].map(|()| self.dice.below(50) as f64);
        let [x, y] = self.dice.pick(&[[1.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.6, 0.8]]);
        self.model.place(product, Transform::new(origin, [[x, y, 0.0], [-y, x, 0.0], [0.0, 0.0, 1.0]]))
    }

    fn part(&mut self, parent: Id, entity: &str) -> Result<Id> {
        let part = self.named(entity)?;
        self.model.aggregate(parent, [part])?;
        self.place(part).map(|()| part)
    }

    fn contain(&mut self, container: Id, element: Id) -> Result<Id> {
        self.model.contain(container, [element])?;
        self.place(element)?;
        self.elements.push(element);
        Ok(element)
    }

    fn element(&mut self, container: Id, entity: &str) -> Result<Id> {
        let element = self.named(entity)?;
        self.contain(container, element)
    }

    fn fill(&mut self) -> Result<()> {
        let project = self.model.project().unwrap().id();
        let site = self.part(project, "IfcSite")?;
        self.element(site, "IfcBuildingElementProxy")?;
        for _ in 0..=self.dice.below(2) {
            let building = self.part(site, "IfcBuilding")?;
            for _ in 0..=self.dice.below(3) {
                let storey = self.part(building, "IfcBuildingStorey")?;
                self.fill_storey(storey)?;
            }
        }
        self.add_structural_model()?;
        self.add_shared_definitions()
    }

    fn fill_storey(&mut self, storey: Id) -> Result<()> {
        let walls = (0..=self.dice.below(3)).map(|_| self.add_wall(storey)).collect::<Result<Vec<_>>>()?;
        if self.dice.chance(2) {
            self.add_space(storey, walls[0])?;
        }
        if self.dice.chance(2) {
            let assembly = self.add("IfcElementAssembly", [("PredefinedType", item("TRUSS"))])?;
            self.contain(storey, assembly)?;
            let inner = self.add("IfcElementAssembly", [("PredefinedType", item("GIRDER"))])?;
            self.model.aggregate(assembly, [inner])?;
            self.place(inner)?;
            self.part(assembly, "IfcBeam")?;
            self.part(inner, "IfcPlate")?;
        }
        if self.dice.chance(3) {
            let (pipe, port) = (self.element(storey, "IfcFlowSegment")?, self.named("IfcDistributionPort")?);
            match self.is_ifc2x3() {
                true => self.add(
                    "IfcRelConnectsPortToElement",
                    [("RelatingPort", port.into()), ("RelatedElement", pipe.into())],
                ),
                false => self.add("IfcRelNests", [("RelatingObject", pipe.into()), ("RelatedObjects", [port].into())]),
            }?;
        }
        if self.dice.chance(3) {
            self.add_grid(storey)?;
        }
        Ok(())
    }

    fn add_wall(&mut self, storey: Id) -> Result<Id> {
        let is_standard = self.dice.chance(2);
        let wall = self.element(storey, if is_standard { "IfcWallStandardCase" } else { "IfcWall" })?;
        let length = 1.0 + self.dice.below(9) as f64;
        let solid =
            self.model.set_extruded_body(wall, &[[0.0, 0.0], [length, 0.0], [length, 0.25], [0.0, 0.25]], 3.0)?;
        self.model.assign_type(wall, self.dice.pick(&["Thick", "Thin"]))?;
        self.model.set_property(wall, "Pset_WallCommon", "IsExternal", self.dice.chance(2))?;
        self.model.set_property(wall, "Qto_WallBaseQuantities", "Length", Value::typed("IfcLengthMeasure", length))?;
        if is_standard {
            let layers = self.model.assign_layers(wall, &[("Brick", 0.2), ("Plaster", 0.05)])?;
            let usage =
                self.model.create::<IfcMaterialLayerSetUsage>().for_layer_set(layers).offset_from_reference_line(0);
            let usage = usage
                .layer_set_direction(IfcLayerSetDirectionEnum::AXIS2)
                .direction_sense(IfcDirectionSenseEnum::POSITIVE)
                .build()?;
            self.model.set_material(wall, usage)?;
        } else {
            self.model.assign_material(wall, self.dice.pick(&["Brick", "Timber"]))?;
        }
        if self.dice.chance(2) {
            self.model.classify(wall, "Uniclass", self.dice.pick(&["EF_25_10", "EF_25_30"]), "Walls")?;
            self.add_style(solid)?;
        }
        if self.dice.chance(2) {
            self.add_door(storey, wall)?;
        }
        Ok(wall)
    }

    fn add_style(&mut self, solid: Id) -> Result<()> {
        let colour = self.model.create::<IfcColourRgb>().red(0.5).green(0.25).blue(0).build()?;
        let shading = self.add("IfcSurfaceStyleShading", [("SurfaceColour", colour.into())])?;
        let mut style = self.add("IfcSurfaceStyle", [("Side", item("BOTH")), ("Styles", [shading].into())])?;
        if self.is_ifc2x3() {
            style = self.add("IfcPresentationStyleAssignment", [("Styles", [style].into())])?;
        }
        self.add("IfcStyledItem", [("Item", solid.into()), ("Styles", [style].into())])?;
        let name = format!("Layer {solid}");
        self.add("IfcPresentationLayerAssignment", [("Name", name.into()), ("AssignedItems", [solid].into())]).map(drop)
    }

    fn add_door(&mut self, storey: Id, wall: Id) -> Result<()> {
        let (opening, door) = (self.named("IfcOpeningElement")?, self.element(storey, "IfcDoor")?);
        self.add(
            "IfcRelVoidsElement",
            [("RelatingBuildingElement", wall.into()), ("RelatedOpeningElement", opening.into())],
        )?;
        self.add(
            "IfcRelFillsElement",
            [("RelatingOpeningElement", opening.into()), ("RelatedBuildingElement", door.into())],
        )?;
        // As exporters do, place the opening in the wall and the door in the opening.
        self.place(opening)?;
        let placement = |model: &Model, product: Id| {
            Ok::<_, stepfile_ifc::Error>(model.get::<IfcProduct>(product)?.object_placement()?.unwrap().id())
        };
        for (inner, outer) in [(opening, wall), (door, opening)] {
            let (inner, outer) = (placement(&self.model, inner)?, placement(&self.model, outer)?);
            self.model.set(inner, "PlacementRelTo", outer)?;
        }
        let lining = self.add("IfcDoorLiningProperties", [("Name", "Lining".into())])?;
        let door_type = self.add(
            if self.is_ifc2x3() { "IfcDoorStyle" } else { "IfcDoorType" },
            [
                ("Name", "Single".into()),
                ("HasPropertySets", [lining].into()),
                ("PredefinedType", item("DOOR")),
                ("OperationType", item("SINGLE_SWING_LEFT")),
                ("ConstructionType", item("WOOD")),
                ("ParameterTakesPrecedence", false.into()),
                ("Sizeable", false.into()),
            ],
        )?;
        self.model.set_type_object(door, door_type)
    }

    fn add_space(&mut self, storey: Id, wall: Id) -> Result<()> {
        let space = self.add("IfcSpace", [("Name", "Room".into()), ("InteriorOrExteriorSpace", item("INTERNAL"))])?;
        self.model.aggregate(storey, [space])?;
        self.place(space)?;
        self.element(space, "IfcFurnishingElement")?;
        self.add(
            "IfcRelSpaceBoundary",
            [
                ("RelatingSpace", space.into()),
                ("RelatedBuildingElement", wall.into()),
                ("PhysicalOrVirtualBoundary", item("PHYSICAL")),
                ("InternalOrExternalBoundary", item("INTERNAL")),
            ],
        )?;
        let zone = self.named("IfcZone")?;
        self.add("IfcRelAssignsToGroup", [("RelatingGroup", zone.into()), ("RelatedObjects", [space].into())]).map(drop)
    }

    fn add_grid(&mut self, storey: Id) -> Result<()> {
        let mut axes = Vec::new();
        for ends in [[[6.0, -1.0], [6.0, 9.0]], [[-1.0, 8.0], [9.0, 8.0]]] {
            let points = ends.map(|end| self.model.create::<IfcCartesianPoint>().coordinates(end).build().unwrap());
            let curve = self.model.create::<IfcPolyline>().points(points).build()?;
            axes.push(self.model.create::<IfcGridAxis>().axis_curve(curve).same_sense(true).build()?);
        }
        let grid = self.model.create::<IfcGrid>().u_axes([axes[0]]).v_axes([axes[1]]).build()?;
        self.contain(storey, grid)?;
        let grid_placement = self.model.get::<IfcGrid>(grid)?.object_placement()?.map(Id::from);
        let crossing = self
            .model
            .create::<IfcVirtualGridIntersection>()
            .intersecting_axes(axes)
            .offset_distances([0.0, 0.5])
            .build()?;
        let placement = self.add(
            "IfcGridPlacement",
            [("PlacementLocation", crossing.into()), ("PlacementRelTo", grid_placement.into())],
        )?;
        let column = self.model.create::<IfcColumn>().name("On the grid").object_placement(placement).build()?;
        self.model.contain(storey, [column])
    }

    fn add_structural_model(&mut self) -> Result<()> {
        let up = self.model.create::<IfcDirection>().direction_ratios([0, 0, 1]).build()?;
        let member = self
            .add("IfcStructuralCurveMember", [("PredefinedType", item("RIGID_JOINED_MEMBER")), ("Axis", up.into())])?;
        let (joint, load) = (self.named("IfcStructuralPointConnection")?, self.named("IfcStructuralLoadSingleForce")?);
        self.add(
            "IfcRelConnectsStructuralMember",
            [("RelatingStructuralMember", member.into()), ("RelatedStructuralConnection", joint.into())],
        )?;
        let action = self.add(
            "IfcStructuralPointAction",
            [
                ("AppliedLoad", load.into()),
                ("GlobalOrLocal", item("GLOBAL_COORDS")),
                ("DestabilizingLoad", false.into()),
            ],
        )?;
        self.add(
            "IfcRelConnectsStructuralActivity",
            [("RelatingElement", joint.into()), ("RelatedStructuralActivity", action.into())],
        )?;
        let analysis = self.add("IfcStructuralAnalysisModel", [("PredefinedType", item("LOADING_3D"))])?;
        self.add(
            "IfcRelAssignsToGroup",
            [("RelatingGroup", analysis.into()), ("RelatedObjects", [member, joint].into())],
        )
        .map(drop)
    }

    fn add_shared_definitions(&mut self) -> Result<()> {
        let some = |generator: &mut Self| {
            let elements = generator.elements.clone().into_iter().enumerate();
            Value::from_iter(elements.filter(|&(index, _)| index == 0 || generator.dice.chance(3)).map(|(_, id)| id))
        };
        let phase = self.add(
            "IfcPropertySingleValue",
            [("Name", "Phase".into()), ("NominalValue", Value::typed("IfcLabel", "New"))],
        )?;
        let set = self.add("IfcPropertySet", [("Name", "Planning".into()), ("HasProperties", [phase].into())])?;
        let (owners, members, group) = (some(self), some(self), self.named("IfcGroup")?);
        self.add(
            "IfcRelDefinesByProperties",
            [("RelatingPropertyDefinition", set.into()), ("RelatedObjects", owners)],
        )?;
        self.add("IfcRelAssignsToGroup", [("RelatingGroup", group.into()), ("RelatedObjects", members)]).map(drop)
    }
}
