//! Units in headings and after numbers.

use crate::*;

#[test]
fn a_unit_in_the_table_is_converted_or_refused() {
    for (key, heading, cell, expected) in [
        ("A", "Data.Height [m]", "2.8", ""),
        ("A", "Data.Height [m]", "0.35", "2800 mm -> 350 mm"),
        ("A", "Data.Height (FT)", "10", "-> 3048 mm"),
        ("A", "Data.Height [mm]", "3 m", "-> 3000 mm"),
        ("A", "Data.Area [cm2]", "5000", "-> 0.5 m²"),
        ("A", "Data.Height [kg]", "2800", "`kg` cannot be converted to the value's unit, `mm`"),
        ("A", "Data.Height [cubit]", "1", "cannot be converted"),
        ("A", "Data.Count [m]", "5", "the model has no unit for this value"),
        ("A", "New.Load [kN]", "5", "the model has no unit for this value"),
        ("A", "Pset_WallCommon.ThermalTransmittance [w/(m²·k)]", "0.3", "-> 0.3 W/(m²·K)"),
        ("D", "Data.Height [mm]", "2200", "2.1 m -> 2.2 m"),
        ("D", "Data.Cost [EUR]", "6 USD", "5 USD -> 6 USD"),
        ("D", "Data.Cost [EUR]", "6", "`EUR` cannot be converted"),
        ("D", "Data.Range [°F]", "32; 75.2", "-> 0; 24 °C"),
        ("D", "Data.Gap [mm]", "4", "3 -> 4"),
        ("D", "OverallHeight [m]", "2.2", "2100 mm -> 2200 mm"),
    ] {
        assert_outcome(&apply(one_cell(key, heading, cell)), expected);
    }
}

#[test]
fn a_property_keeps_its_own_unit() {
    let mut model = model();
    apply_to(&mut model, one_cell("D", "Data.Height [mm]", "2200"));
    assert_outcome(&text_of(&model), "#41=IFCPROPERTYSINGLEVALUE('Height',$,IFCLENGTHMEASURE(2.2),#8);");
}

#[test]
fn an_object_has_the_units_of_its_own_project() {
    let second = "DATA;#90=IFCPROJECT('P',$,'P',$,$,$,$,$,#91);#91=IFCUNITASSIGNMENT((#8));
        #92=IFCRELAGGREGATES('R',$,$,$,#90,(#10));#93=IFCRELAGGREGATES('Q',$,$,$,#1,(#11));";
    let mut model = Model::from_bytes(MODEL.replace("DATA;", second)).unwrap();
    let table = csv(&model, &["Data.Height"]);
    assert_outcome(&table, "Data.Height [m]\n");
    assert_outcome(&table, "\nA,2800\nB,2.8\n");
    assert_eq!(apply_to(&mut model, table.replace("B,2.8", "B,2.9")), "#11 Data.Height: 2800 mm -> 2900 mm");
}

#[test]
fn any_unit_of_the_model_has_a_symbol() {
    let foot = "IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'FOOT',#99);#99=IFCMEASUREWITHUNIT(IFCREAL(0.3048),#8)";
    for (unit, symbol) in [
        (foot.to_owned(), "ft"),
        (foot.replace("0.3048", "0.45").replace("FOOT", "cubit [x]"), "cubit x"),
        ("IFCSIUNIT(*,.LENGTHUNIT.,.MICRO.,.METRE.)".into(), "µm"),
        ("IFCSIUNIT(*,.LENGTHUNIT.,.WRONG.,.METRE.)".into(), "#3"),
    ] {
        let mut model = Model::from_bytes(MODEL.replace("IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.)", &unit)).unwrap();
        let table = csv(&model, &["Data.Height"]);
        assert_outcome(&table, &format!("Data.Height [{symbol}]\n"));
        assert_outcome(&apply_to(&mut model, table.replace("A,2800", "A,9")), &format!("-> 9 {symbol}"));
    }
}
