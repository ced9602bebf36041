use crate::house;

#[test]
fn each_kind_of_step_selects_what_it_says() {
    let model = house();
    for (query, wanted) in [
        ("#27", &[27][..]),
        ("2h9HDdgUwC7jt9GYiXHtfW", &[27]),
        ("ifcbuildingstorey, IfcSite", &[27, 41, 110]),
        ("IfcSpatialElement, !IfcBuildingStorey, ! #27", &[35, 104]),
        ("IfcRoad", &[]),
        ("Name=Attic + IfcSite", &[27, 110]),
        (r#"IfcWall, Name="East wall""#, &[60]),
        ("IfcWall, Name=/.*gable/, Name!*=West", &[121]),
        ("IfcWall, Name=/gable/", &[]),
        ("IfcBuildingStorey, Elevation>=3000", &[110]),
        ("IfcBuildingStorey, Elevation=0.0, LongName=NULL", &[41]),
        ("IfcWall, PredefinedType!=SOLIDWALL", &[93]),
        ("IfcWall, Pset_WallCommon.IsExternal=FALSE", &[93]),
        (r#"IfcWall, /Pset_.*Common/.FireRating="REI 90""#, &[60]),
        ("IfcSite, Pset_SiteCommon.TotalArea>700.5", &[27]),
        ("IfcWall, type=NULL", &[93]),
        ("IfcWall, material=Brick, location=Attic", &[121, 132]),
        ("classification=VEG-1, Name*=Apple", &[144]),
        (r#"IfcSpace, parent="Ground floor", location=House"#, &[104]),
    ] {
        let got: Vec<_> = model.select(query).unwrap().iter().map(|view| view.id().get()).collect();
        assert_eq!(got, wanted, "{query}");
    }
}

#[test]
fn a_slip_gets_a_suggestion_or_a_column() {
    let model = house();
    for (query, wanted) in [
        ("IfcWal", "did you mean `IfcWall`?"),
        ("Wall", "did you mean `IfcWall`?"),
        ("IfcWall, Nmae=x", "did you mean `Name`?"),
        ("IfcWall, materail=x", "did you mean `material`?"),
        ("IfcWall, Name=East wall", "at column 20"),
        ("IfcWall, Name=/(/", "regular expression"),
        ("IfcWall,", "at column 9"),
    ] {
        let refusal = model.select(query).unwrap_err().to_string();
        assert!(refusal.contains(wanted), "{query}: {refusal}");
    }
}
