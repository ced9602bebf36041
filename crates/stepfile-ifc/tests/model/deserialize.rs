//! Deserializing instances with serde.

use crate::{house, model};
use serde::Deserialize;
use std::collections::BTreeMap;
use stepfile_ifc::Result;
use stepfile_ifc::prelude::*;

#[test]
fn a_struct_follows_references_lists_and_inverses() -> Result<()> {
    #[derive(Deserialize)]
    struct Wall<'m> {
        id: Id,
        r#type: String,
        global_id: &'m str,
        description: Option<String>,
        /// Only doors and windows have this attribute.
        overall_height: Option<f64>,
        object_placement: Placement,
        contained_in_structure: Vec<Containment>,
    }
    #[derive(Deserialize)]
    #[serde(rename_all = "PascalCase")]
    struct Placement {
        placement_rel_to: Option<Box<Placement>>,
        relative_placement: Axes,
    }
    #[derive(Deserialize)]
    struct Axes {
        location: Point,
    }
    #[derive(Deserialize)]
    struct Point {
        coordinates: [f64; 3],
    }
    #[derive(Deserialize)]
    struct Containment {
        relating_structure: u64,
    }

    let model = house();
    let view = model.get::<IfcWall>(60)?;
    let wall: Wall<'_> = view.deserialize()?;
    assert_eq!((wall.id, &*wall.r#type, wall.global_id), (view.id(), "IfcWall", &*view.global_id()?));
    assert_eq!((wall.description, wall.overall_height), (None, None));
    assert_eq!(wall.contained_in_structure[0].relating_structure, 41);
    let chain = std::iter::successors(Some(&wall.object_placement), |placement| placement.placement_rel_to.as_deref());
    let height: f64 = chain.map(|placement| placement.relative_placement.location.coordinates[2]).sum();
    assert_eq!(height, view.world_transform()?.unwrap().origin()[2]);
    assert_eq!(serde_json::to_string(&wall.id).unwrap(), "60");
    Ok(())
}

const VALUES: &str = "
#1=IFCPROPERTYSINGLEVALUE('a',$,IFCLABEL('caf\\X\\E9'),#4);\n#2=IFCPROPERTYSINGLEVALUE('b',$,IFCBOOLEAN(.T.),$);
#3=IFCPROPERTYSINGLEVALUE('c',$,IFCLENGTHMEASURE(2.5),#99);\n#4=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#5=IFCLOCALPLACEMENT(#5,$);\n#6=IFCOPENINGELEMENT(G,$,$,$,$,$,$,$,$);";

#[test]
fn enums_take_selects_and_enumeration_items() -> Result<()> {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Nominal {
        IfcLabel(String),
        IfcBoolean(bool),
    }
    #[derive(Debug, PartialEq, Deserialize)]
    enum Unit {
        IfcDerivedUnit {},
        IfcNamedUnit { unit_type: Kind, prefix: Option<IfcSIPrefix>, name: String },
    }
    #[derive(Debug, PartialEq, Deserialize)]
    enum Kind {
        LengthUnit,
    }
    #[derive(Debug, Deserialize)]
    struct Single {
        nominal_value: Nominal,
        unit: Option<Unit>,
    }

    let model = model("IFC4", VALUES);
    let read = |id| model.view(id).unwrap().deserialize::<Single>();
    assert_eq!(read(1)?.nominal_value, Nominal::IfcLabel("café".into()));
    let millimetre =
        Unit::IfcNamedUnit { unit_type: Kind::LengthUnit, prefix: Some(IfcSIPrefix::MILLI), name: "METRE".into() };
    assert_eq!(read(1)?.unit, Some(millimetre));
    assert_eq!(read(2)?.nominal_value, Nominal::IfcBoolean(true));
    assert_eq!(read(3).unwrap_err().diagnostic().unwrap().line(), 10);
    assert_eq!(serde_json::to_string(&IfcSIPrefix::MILLI).unwrap(), r#""MILLI""#);
    Ok(())
}

#[test]
fn a_map_or_a_json_value_gets_every_attribute_and_follows_nothing() -> Result<()> {
    let model = model("IFC4", VALUES);
    let json: serde_json::Value = model.view(1).unwrap().deserialize()?;
    assert_eq!(json, serde_json::json!({"Name": "a", "Description": null, "NominalValue": "café", "Unit": 4}));
    let map: BTreeMap<String, serde_json::Value> = model.view(2).unwrap().deserialize()?;
    assert_eq!(map["NominalValue"], true);
    Ok(())
}

#[test]
fn what_does_not_fit_is_an_error_that_says_why() {
    macro_rules! error {
        ($model:expr, $id:expr, $($field:tt)*) => {{
            #[derive(Debug, Deserialize)]
            #[allow(dead_code)]
            struct Record { $($field)* }
            $model.view($id).unwrap().deserialize::<Record>().unwrap_err().to_string()
        }};
    }
    let model = model("IFC4", VALUES);
    for (error, wanted) in [
        (error!(model, 1, nmae: Option<String>), "did you mean `Name`?"),
        (error!(model, 1, description: String), "Description is unset"),
        (error!(model, 1, name: f64), "IfcPropertySingleValue.Name should be a number"),
        (error!(model, 1, name: u8), "does not fit the Rust type"),
        (error!(model, 1, unit: f64), "should be a number"),
        (error!(model, 1, unit: String), "should be a string"),
        (error!(model, 3, unit: Id), "refers to #99"),
        (error!(model, 5, placement_rel_to: Option<Box<Record>>), "cycle"),
        (error!(model, 6, voids_elements: Id), "VoidsElements is unset"),
        (error!(model, 6, overall_height: f64), "missing field"),
    ] {
        assert!(error.contains(wanted), "`{error}` does not say `{wanted}`");
    }
}
