use super::*;
use stepfile_ifc::compose::merge;

#[test]
fn a_model_and_itself_are_that_model() {
    let unused = ("#66=", "#70=IFCBOUNDINGBOX(#8,2.,2.,2.);#71=IFCSTYLEDITEM(#70,(#63),$);#66=");
    let twin = ("(#10),#7);", "(#17),#7);#17=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,#9,$);");
    for model in [house(&[]), flat(&[unused]), flat(&[twin])] {
        let twice = merged([&model, &model, &model]);
        assert_eq!(changes(&model, &twice), [""; 0]);
        assert_eq!(twice.document().type_counts(), model.document().type_counts());
    }
}

#[test]
fn storeys_come_together_again() {
    let model = flat(&[]);
    let again = merged([&part(&model, 13), &part(&model, 15)]);
    assert_eq!(changes(&model, &again), [""; 0]);
    for name in ["IfcOwnerHistory", "IfcApplication", "IfcMaterial", "IfcRoot", "IfcLocalPlacement", "IfcSurfaceStyle"]
    {
        assert_eq!(count(&again, name), count(&model, name), "{name}");
    }
}

#[test]
fn new_global_ids_on_relationships_double_nothing() {
    let again = flat(&[("0inlower", "1inlower"), ("0set0", "1set0"), ("0defines", "1defines"), ("0voids", "1voids")]);
    assert_eq!(merged([&flat(&[]), &again]).document().type_counts(), flat(&[]).document().type_counts());
}

#[test]
fn unrelated_models_share_one_project() {
    let area = "(#6,#70));#70=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);";
    let other = flat(&[("('0", "('1"), ("#1,'1'", "#1,'2'"), ("(#6));", area), ("1.E-5", "1.E-3")]);
    let result = merge([&flat(&[]), &other]).unwrap();
    let (both, project) = (result.model(), result.model().project().unwrap());
    let names = ["IfcProject", "IfcApplication", "IfcUnitAssignment", "IfcSIUnit", "IfcWall"];
    assert_eq!(names.map(|name| count(both, name)), [1, 1, 1, 2, 4]);
    assert_eq!(project.value("RepresentationContexts").unwrap().to_string(), "(#10)");
    assert_eq!(source(both, 7), "#7=IFCUNITASSIGNMENT((#6,#136));");
    assert_eq!(source(both, 16), "#16=IFCRELAGGREGATES('0storeys00000000000000',#5,$,$,#11,(#13,#15,#79,#81));");
    assert_eq!(source(both, 90), "#90=IFCWALL('1wall10000000000000000',#71,'Wall #23',$,$,#89,#88,$);");
    assert!(source(both, 96).contains("1.00"));
    assert_eq!(result.notes().len(), 3);
    assert!(both.document().dangling_references().is_empty());
}

#[test]
fn refusals_name_the_cause() {
    let moved = [("(#24,#44),#13", "(#24),#13"), ("(#34),#15", "(#34,#44),#15")];
    let rated = [("0set0", "1set0"), ("0defines", "1defines"), ("'A'", "'B'")];
    for (first, second, cause) in [
        (flat(&[]), house(&[]), "schemas differ, IFC2X3 and IFC4"),
        (flat(&[]), flat(&[("$,.METRE.", ".MILLI.,.METRE.")]), "XDim is 1.0 and 0.001"),
        (
            flat(&[]),
            flat(&[("Wall #23", "B")]),
            "0wall10000000000000000 is on both IfcWall #24 and IfcWall #24, but Name",
        ),
        (flat(&[]), flat(&moved), "IfcDoor 0door00000000000000000, but each with another IfcRelContained"),
        (flat(&[]), flat(&rated), "another property set `Fire`"),
        (house(&[]), house(&[("503708.7", "1.")]), "is on both IfcWall #49 and IfcWall #49, but placement"),
        (file("A", "#18446744073709551615=A();"), file("A", "#1=A();"), "64 bits"),
    ] {
        assert_refused([&first, &second], cause);
    }
    assert!(merge([]).is_err());
}

/// The flat, with a site and with a set of these properties on its project. `prefix` starts its GlobalIds.
pub(crate) fn with_project_set(prefix: char, set: &str, properties: &[(&str, f64)]) -> Model {
    let ids: Vec<_> = (80..).take(properties.len()).map(|id| format!("#{id}")).collect();
    let property = |(id, (name, value)): (&String, &(&str, f64))| {
        format!("{id}=IFCPROPERTYSINGLEVALUE('{name}',$,IFCLENGTHMEASURE({value:?}),$);")
    };
    let added = format!(
        "#70=IFCSITE('0site00000000000000000',#5,$,$,$,$,$,$,.ELEMENT.,$,$,$,$,$);
#71=IFCRELAGGREGATES('0sites0000000000000000',#5,$,$,#11,(#70));
#72=IFCPROPERTYSET('0own000000000000000000',#5,'{set}',$,({}));
#73=IFCRELDEFINESBYPROPERTIES('0owns00000000000000000',#5,$,$,(#11),#72);{}",
        ids.join(","),
        ids.iter().zip(properties).map(property).collect::<String>()
    );
    flat_with(prefix, &added)
}

#[test]
fn what_a_later_project_loses_is_noted() {
    let budget = |prefix, sum| with_project_set(prefix, "Budget", &[("Sum", sum)]);
    let notes = merge([&budget('0', 1.0), &budget('1', 2.0)]).unwrap().notes().collect::<String>();
    assert!(notes.contains("property set `Budget`"), "{notes}");

    let facing = |prefix, north| {
        let context = format!("1.E-5,#9,#70);#70=IFCDIRECTION(({north}));");
        flat(&[("1.E-5,#9,$);", &context), ("('0", prefix)])
    };
    let notes = merge([&facing("('0", "0.,1."), &facing("('1", "1.,0.")]).unwrap().notes().collect::<String>();
    assert!(notes.contains("true north of model 2 is replaced"), "{notes}");
    let notes = merge([&facing("('1", "1.,0."), &flat(&[])]).unwrap().notes().collect::<String>();
    assert!(notes.contains("true north of model 2 is replaced"), "{notes}");
    let notes = merge([&flat(&[]), &facing("('1", "0.,0.")]).unwrap().notes().collect::<String>();
    assert!(notes.contains("true north of model 2 cannot be read"), "{notes}");
}

/// The flat with other units, the first of them #6.
fn in_units(prefix: char, list: &str, units: &str) -> Model {
    let prefix = format!("('{prefix}");
    flat(&[("#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);", units), ("((#6))", &format!("(({list}))")), ("('0", &prefix)])
}

fn foot(factor: &str) -> String {
    format!(
        "#6=IFCCONVERSIONBASEDUNIT(#70,.LENGTHUNIT.,'foot',#71);#70=IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0);
         #71=IFCMEASUREWITHUNIT({factor},#72);#72=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
    )
}

#[test]
fn a_unit_that_cannot_be_read_is_refused() {
    for unit in [
        "#6=IFCSIUNIT(*,.LENGTHUNIT.,.MILI.,.METRE.);",
        "#6=IFCSIUNIT(*,.LENGTHUNIT.,'MILLI',.METRE.);",
        "#6=IFCSIUNIT(*,.LENGHTUNIT.,.MILLI.,.METRE.);",
        "#6=IFCSIUNIT(*,$,.MILLI.,.METRE.);",
        "#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.INCH.);",
        "#6=IFCSIUNIT(*,.LENGTHUNIT.);",
        "#6=IFCPERSON($,'Kim',$,$,$,$,$,$);",
        &foot("IFCLABEL('x')"),
        "",
    ] {
        let damaged = in_units('1', "#6", unit);
        assert_refused([&flat(&[]), &damaged], "model 2 cannot be merged, because its units cannot be read");
        assert_refused([&damaged, &flat(&[])], "model 1 cannot be merged, because its units cannot be read");
    }
    let [first, second] = ["IFCLABEL('x')", "IFCLABEL('y')"].map(|factor| in_units('0', "#6", &foot(factor)));
    assert_refused([&first, &second], "cannot be read");
    assert_refused([&in_units('0', "#6", ""), &in_units('1', "#6", "")], "does not define");
    assert_refused([&flat(&[]), &flat(&[("(#10),#7)", "(#10),#99)"), ("('0", "('1")])], "its units cannot be read");
    assert_refused([&flat(&[]), &flat(&[("(#10),#7)", "(#8),#7)"), ("('0", "('1")])], "contexts of its project cannot");
}

#[test]
fn identical_units_agree_whatever_they_mean() {
    let misspelt = |prefix| in_units(prefix, "#6", "#6=IFCSIUNIT(*,.LENGTHUNIT.,.MILI.,.METRE.);");
    assert_eq!(count(&merged([&misspelt('0'), &misspelt('1')]), "IfcSIUnit"), 1);
}

#[test]
fn units_are_compared_by_what_they_mean() {
    let feet = |prefix, factor| in_units(prefix, "#6", &foot(&format!("IFCLENGTHMEASURE({factor})")));
    assert_eq!(count(&merged([&feet('0', "0.3048"), &feet('1', "0.30480001")]), "IfcConversionBasedUnit"), 1);
    let converted = merged([&feet('0', "0.3048"), &feet('1', "0.6096")]);
    assert_eq!(converted.all_named("IfcBoundingBox").unwrap().last().unwrap().get("XDim").unwrap(), Some(2.0));
    let metre = "#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);";
    let paid_in = |prefix, currency| in_units(prefix, "#6,#70", &format!("{metre}#70=IFCMONETARYUNIT(.{currency}.);"));
    let mut in_dollars = paid_in('1', "USD");
    assert_eq!(count(&merged([&paid_in('0', "EUR"), &in_dollars]), "IfcMonetaryUnit"), 1);
    in_dollars.set_property(24, "Cost", "Price", stepfile_ifc::Value::typed("IfcMonetaryMeasure", 5.0)).unwrap();
    assert_refused([&paid_in('0', "EUR"), &in_dollars], "monetary units differ, eur and usd");
    let twice = in_units('0', "#6,#70", &format!("{metre}#70=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);"));
    assert_refused([&twice, &flat_with('1', "")], "length units differ, millimetre and metre");
    assert_eq!(count(&merged([&twice, &twice]), "IfcSIUnit"), 2);
}

#[test]
fn a_model_without_units_counts_as_in_metres() {
    let bare = file("IFC4", "#1=IFCPROJECT('0bare00000000000000000',$,'Bare',$,$,$,$,$,$);");
    assert_unmoved(&positions(&house(&[])), &positions(&merged([&bare, &house(&[])])));
    let with_unit = |entity: &str, prefix: &str| {
        let unit = format!("#2=IFCUNITASSIGNMENT((#3));#3=IFCSIUNIT(*,.LENGTHUNIT.,{prefix},.METRE.);");
        file("IFC4", &format!("#1={entity}('0other0000000000000000',$,'Other',$,$,$,$,$,#2);{unit}"))
    };
    let both = merged([&bare, &with_unit("IFCPROJECT", "$")]);
    assert_eq!(both.unit("IfcLengthMeasure").unwrap().factor(), 1.0);
    let (_, notes) = merged_by(&Merger::new(), [&house(&[]), &with_unit("IFCPROJECTLIBRARY", "$")]);
    assert_has(&notes, "model 2 is converted from metre to millimetre");
    assert_eq!(count(&merged([&house(&[]), &with_unit("IFCPROJECTLIBRARY", ".MILLI.")]), "IfcContext"), 2);
}

/// A project that is georeferenced by property sets. `crs` is one more property of `ePSet_ProjectedCRS`.
fn on_the_map(prefix: char, eastings: &str, crs: (&str, &str)) -> Model {
    let added = format!(
        "#70=IFCPROPERTYSINGLEVALUE('Eastings',$,{eastings},$);#71=IFCPROPERTYSINGLEVALUE('Northings',$,IFCREAL(0.),$);
         #72=IFCPROPERTYSET('0map000000000000000000',#5,'ePSet_MapConversion',$,(#70,#71));
         #73=IFCRELDEFINESBYPROPERTIES('0maps00000000000000000',#5,$,$,(#11),#72);
         #74=IFCPROPERTYSINGLEVALUE('{}',$,IFCLABEL('{}'),$);
         #75=IFCPROPERTYSET('0crs000000000000000000',#5,'ePSet_ProjectedCRS',$,(#74));
         #76=IFCRELDEFINESBYPROPERTIES('0crses0000000000000000',#5,$,$,(#11),#75);",
        crs.0, crs.1
    );
    flat_with(prefix, &added)
}

#[test]
fn a_map_conversion_that_cannot_be_read_is_refused() {
    let readable = on_the_map('0', "IFCREAL(1.)", ("MapUnit", "METRE"));
    for damaged in
        [on_the_map('1', "IFCREAL(9.)", ("MapUnit", "XQZ")), on_the_map('1', "IFCLABEL('east')", ("MapUnit", "METRE"))]
    {
        assert_refused([&damaged, &readable], "model 1 cannot be merged, because its map conversion cannot be read");
        assert_refused([&readable, &damaged], "cannot be read");
        assert_refused([&flat(&[]), &damaged], "model 2 cannot be merged, because its map conversion cannot be read");
    }
}

#[test]
fn the_map_unit_counts_and_the_vertical_datum_must_agree() {
    let with = |prefix, crs| on_the_map(prefix, "IFCREAL(1.)", crs);
    let (_, notes) = merged_by(&Merger::new(), [&with('0', ("MapUnit", "METRE")), &with('1', ("MapUnit", "foot"))]);
    assert_has(&notes, "model 2 is shifted by (-0.695, 0.000, 0.000) m");
    let [first, second] = [('0', "NAP"), ('1', "EVRS")].map(|(prefix, datum)| with(prefix, ("VerticalDatum", datum)));
    assert_refused([&first, &second], "vertical datums differ");
}

#[test]
fn only_the_first_model_may_have_anchors() {
    let text =
        "ISO-10303-21;HEADER;FILE_SCHEMA(('A'));ENDSEC;ANCHOR;<a>=#1;ENDSEC;DATA;#1=A();ENDSEC;END-ISO-10303-21;";
    let (anchored, plain) = (Model::from_document(Document::from_bytes(text).unwrap()), file("A", "#1=A();"));
    assert_eq!(merged([&anchored, &plain]).document().anchors().count(), 1);
    assert_refused([&plain, &anchored], "only the first may have an ANCHOR");
}

#[test]
fn a_shifted_id_captures_no_dangling_reference() {
    let result = merge([&file("DEMO", "#1=A(#2);"), &file("DEMO", "#1=(A(#1)B('#1'));")]).unwrap();
    assert_eq!(source(result.model(), 3), "#3=(A(#3)B('#1'));");
}
