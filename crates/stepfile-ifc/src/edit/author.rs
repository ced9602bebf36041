//! A model from nothing.

use crate::ifc::*;
use crate::{Model, Release};
use stepfile::{Document, Header, Id, Result};

const TOOL: &str = concat!("stepfile ", env!("CARGO_PKG_VERSION"));

impl Model {
    /// A new model that holds a project in metres and radians, with a `Model` context and its `Body` and
    /// `FootPrint` subcontexts.
    ///
    /// ```
    /// use stepfile_ifc::{Model, Release, ifc::*};
    ///
    /// let mut model = Model::new(Release::Ifc2x3, "Harbour works")?;
    /// let project = model.project().unwrap().id();
    /// let site = model.create::<IfcSite>().name("Quay").build()?;
    /// let building = model.create::<IfcBuilding>().name("Shed").build()?;
    /// let storey = model.create::<IfcBuildingStorey>().name("Ground floor").elevation(0.0).build()?;
    /// let wall = model.create::<IfcWall>().name("North wall").build()?;
    /// model.aggregate(project, [site])?;
    /// model.aggregate(site, [building])?;
    /// model.aggregate(building, [storey])?;
    /// model.contain(storey, [wall])?;
    /// assert_eq!(model.get::<IfcWall>(wall)?.site()?.unwrap().id(), site);
    /// # Ok::<(), stepfile_ifc::Error>(())
    /// ```
    pub fn new(release: Release, project_name: &str) -> Result<Self> {
        let view_definition = match release {
            Release::Ifc2x3 => "CoordinationView",
            _ => "ReferenceView",
        };
        let mut header = Header::new(release.schema_name());
        header.set_description([format!("ViewDefinition [{view_definition}]")]);
        header.set_time_stamp(jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%S").to_string());
        header.set_preprocessor_version(TOOL).set_originating_system(TOOL);
        let mut model = Self::from_document(Document::new(&header)?);

        let units = [
            (IfcUnitEnum::LENGTHUNIT, IfcSIUnitName::METRE),
            (IfcUnitEnum::AREAUNIT, IfcSIUnitName::SQUARE_METRE),
            (IfcUnitEnum::VOLUMEUNIT, IfcSIUnitName::CUBIC_METRE),
            (IfcUnitEnum::PLANEANGLEUNIT, IfcSIUnitName::RADIAN),
        ];
        let units =
            units.into_iter().map(|(kind, name)| model.create::<IfcSIUnit>().unit_type(kind).name(name).build());
        let units = units.collect::<Result<Vec<_>>>()?;
        let units = model.create::<IfcUnitAssignment>().units(units).build()?;

        let origin = model.create::<IfcCartesianPoint>().coordinates([0.0; 3]).build()?;
        let axes = model.create::<IfcAxis2Placement3D>().location(origin).build()?;
        let context = model.create::<IfcGeometricRepresentationContext>().context_type("Model");
        let context = context.coordinate_space_dimension(3).precision(1e-5).world_coordinate_system(axes).build()?;
        for (name, view) in
            [("Body", IfcGeometricProjectionEnum::MODEL_VIEW), ("FootPrint", IfcGeometricProjectionEnum::PLAN_VIEW)]
        {
            let part =
                model.create::<IfcGeometricRepresentationSubContext>().context_identifier(name).context_type("Model");
            part.parent_context(context).target_view(view).build()?;
        }
        model
            .create::<IfcProject>()
            .name(project_name)
            .representation_contexts([context])
            .units_in_context(units)
            .build()?;
        Ok(model)
    }

    /// The model's first owner history; one is made if it has none.
    pub(super) fn owner_history(&mut self) -> Result<Id> {
        if let Some(history) = self.all::<IfcOwnerHistory>().next() {
            return Ok(history.id());
        }
        let person = self.create::<IfcPerson>().family_name("").build()?;
        let organization = self.create::<IfcOrganization>().name("stepfile").build()?;
        let user =
            self.create::<IfcPersonAndOrganization>().the_person(person).the_organization(organization).build()?;
        let application =
            self.create::<IfcApplication>().application_developer(organization).version(env!("CARGO_PKG_VERSION"));
        let application = application.application_full_name("stepfile").application_identifier("stepfile").build()?;
        let history = self.create::<IfcOwnerHistory>().owning_user(user).owning_application(application);
        history.change_action(IfcChangeActionEnum::NOCHANGE).creation_date(jiff::Timestamp::now().as_second()).build()
    }
}
