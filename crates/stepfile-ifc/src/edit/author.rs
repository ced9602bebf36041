//! Creating a new model.

use crate::ifc::*;
use crate::{Model, Release};
use stepfile::{Document, Header, Id, Result};

const TOOL: &str = concat!("stepfile ", env!("CARGO_PKG_VERSION"));

/// The length unit of a new model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LengthUnit {
    /// Millimetres, with areas in square metres and volumes in cubic metres.
    Millimetre,
    /// Centimetres, with areas in square metres and volumes in cubic metres.
    Centimetre,
    /// Metres, with areas in square metres and volumes in cubic metres.
    Metre,
    /// Inches, with areas in square feet and volumes in cubic feet.
    Inch,
    /// International feet, with areas in square feet and volumes in cubic feet.
    Foot,
}

impl LengthUnit {
    fn metres(self) -> f64 {
        match self {
            Self::Millimetre => 0.001,
            Self::Centimetre => 0.01,
            Self::Metre => 1.0,
            Self::Inch => 0.0254,
            Self::Foot => 0.3048,
        }
    }

    /// The precision of a new model's geometry in this unit, which is about a hundredth of a millimetre.
    fn precision(self) -> f64 {
        match self {
            Self::Millimetre => 1e-2,
            Self::Centimetre | Self::Inch => 1e-3,
            Self::Metre | Self::Foot => 1e-5,
        }
    }
}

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
        Self::new_in(release, project_name, LengthUnit::Metre)
    }

    /// Like [`new`](Self::new), with another length unit.
    pub fn new_in(release: Release, project_name: &str, length_unit: LengthUnit) -> Result<Self> {
        let view_definition = match release {
            Release::Ifc2x3 => "CoordinationView",
            _ => "ReferenceView",
        };
        let mut header = Header::new(release.schema_name());
        header.set_description([format!("ViewDefinition [{view_definition}]")]);
        header.set_time_stamp(jiff::Timestamp::now().strftime("%Y-%m-%dT%H:%M:%S").to_string());
        header.set_preprocessor_version(TOOL).set_originating_system(TOOL);
        let mut model = Self::from_document(Document::new(&header)?);

        let units = model.add_units(length_unit)?;
        let origin = model.create::<IfcCartesianPoint>().coordinates([0.0; 3]).build()?;
        let axes = model.create::<IfcAxis2Placement3D>().location(origin).build()?;
        let context = model.create::<IfcGeometricRepresentationContext>().context_type("Model");
        let context = context
            .coordinate_space_dimension(3)
            .precision(length_unit.precision())
            .world_coordinate_system(axes)
            .build()?;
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

    /// Adds the IfcUnitAssignment of a new model.
    fn add_units(&mut self, length_unit: LengthUnit) -> Result<Id> {
        use {IfcSIUnitName::*, IfcUnitEnum::*};
        let prefix = match length_unit {
            LengthUnit::Millimetre => Some(IfcSIPrefix::MILLI),
            LengthUnit::Centimetre => Some(IfcSIPrefix::CENTI),
            _ => None,
        };
        let mut add_si =
            |kind, prefix, name| self.create::<IfcSIUnit>().unit_type(kind).prefix(prefix).name(name).build();
        let mut length = add_si(LENGTHUNIT, prefix, METRE)?;
        let mut area = add_si(AREAUNIT, None, SQUARE_METRE)?;
        let mut volume = add_si(VOLUMEUNIT, None, CUBIC_METRE)?;
        let angle = add_si(PLANEANGLEUNIT, None, RADIAN)?;
        if matches!(length_unit, LengthUnit::Inch | LengthUnit::Foot) {
            let name = if length_unit == LengthUnit::Inch { "inch" } else { "foot" };
            length =
                self.add_converted_unit(LENGTHUNIT, 1, name, IfcValue::IfcLengthMeasure(length_unit.metres()), length)?;
            area = self.add_converted_unit(AREAUNIT, 2, "square foot", IfcValue::IfcAreaMeasure(0.092_903_04), area)?;
            volume = self.add_converted_unit(
                VOLUMEUNIT,
                3,
                "cubic foot",
                IfcValue::IfcVolumeMeasure(0.028_316_846_592),
                volume,
            )?;
        }
        self.create::<IfcUnitAssignment>().units([length, area, volume, angle]).build()
    }

    /// Adds a unit that is `size` times `si_unit`, and whose dimension is a length to the power `length_exponent`.
    fn add_converted_unit(
        &mut self,
        kind: IfcUnitEnum,
        length_exponent: i64,
        name: &str,
        size: IfcValue<'_>,
        si_unit: Id,
    ) -> Result<Id> {
        let dimensions = self.create::<IfcDimensionalExponents>().length_exponent(length_exponent).mass_exponent(0);
        let dimensions = dimensions.time_exponent(0).electric_current_exponent(0).thermodynamic_temperature_exponent(0);
        let dimensions = dimensions.amount_of_substance_exponent(0).luminous_intensity_exponent(0).build()?;
        let factor = self.create::<IfcMeasureWithUnit>().value_component(size).unit_component(si_unit).build()?;
        let unit = self.create::<IfcConversionBasedUnit>().dimensions(dimensions).unit_type(kind).name(name);
        unit.conversion_factor(factor).build()
    }

    /// The model's first owner history. One is created if the model has none.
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
