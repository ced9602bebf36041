use super::*;
use stepfile_ifc::compose::merge;

fn merged<const N: usize>(models: [&Model; N]) -> Model {
    let model = merge(models).unwrap().into_model();
    assert!(model.document().dangling_references().is_empty());
    model
}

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
fn strangers_share_one_project() {
    let area = "(#6,#70));#70=IFCSIUNIT(*,.AREAUNIT.,$,.SQUARE_METRE.);";
    let other = flat(&[("('0", "('1"), ("#1,'1'", "#1,'2'"), ("(#6));", area), ("1.E-5", "1.E-3")]);
    let result = merge([&flat(&[]), &other]).unwrap();
    let (both, project) = (result.model(), result.model().project().unwrap());
    let names = ["IfcProject", "IfcApplication", "IfcUnitAssignment", "IfcSIUnit", "IfcWall"];
    assert_eq!(names.map(|name| count(both, name)), [1, 1, 1, 2, 4]);
    assert_eq!(project.value("RepresentationContexts").unwrap().to_string(), "(#10,#76)");
    assert_eq!(source(both, 7), "#7=IFCUNITASSIGNMENT((#6,#136));");
    assert_eq!(source(both, 16), "#16=IFCRELAGGREGATES('0storeys00000000000000',#5,$,$,#11,(#13,#15,#79,#81));");
    assert_eq!(source(both, 90), "#90=IFCWALL('1wall10000000000000000',#71,'Wall #23',$,$,#89,#88,$);");
    assert!(source(both, 96).contains("1.00"));
    assert_eq!(result.notes().len(), 2);
    assert!(both.document().dangling_references().is_empty());
}

#[test]
fn refusals_name_the_cause() {
    let moved = [("(#24,#44),#13", "(#24),#13"), ("(#34),#15", "(#34,#44),#15")];
    let rated = [("0set0", "1set0"), ("0defines", "1defines"), ("'A'", "'B'")];
    for (first, second, cause) in [
        (flat(&[]), house(&[]), "schemas differ, IFC2X3 and IFC4"),
        (flat(&[]), flat(&[("$,.METRE.", ".MILLI.,.METRE.")]), "length units differ, metre and millimetre"),
        (
            flat(&[]),
            flat(&[("Wall #23", "B")]),
            "0wall10000000000000000 is on both IfcWall #24 and IfcWall #24, but Name",
        ),
        (flat(&[]), flat(&moved), "IfcDoor 0door00000000000000000, but each with another IfcRelContained"),
        (flat(&[]), flat(&rated), "another property set `Fire`"),
        (house(&[]), house(&[("503708.7", "1.")]), "map conversions differ: Eastings is 503708.7 and 1.0"),
        (file("A", "#18446744073709551615=A();"), file("A", "#1=A();"), "64 bits"),
    ] {
        let message = merge([&first, &second]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert!(merge([]).is_err());
}

/// The flat, with a site and with a set of these properties on its project. `prefix` starts its GlobalIds.
fn with_project_set(prefix: &str, set: &str, properties: &[(&str, f64)]) -> Model {
    let ids: Vec<_> = (80..).take(properties.len()).map(|id| format!("#{id}")).collect();
    let property = |(id, (name, value)): (&String, &(&str, f64))| {
        format!("{id}=IFCPROPERTYSINGLEVALUE('{name}',$,IFCLENGTHMEASURE({value:?}),$);")
    };
    let added = format!(
        "#70=IFCSITE('0site00000000000000000',#5,$,$,$,$,$,$,.ELEMENT.,$,$,$,$,$);
#71=IFCRELAGGREGATES('0sites0000000000000000',#5,$,$,#11,(#70));
#72=IFCPROPERTYSET('0own000000000000000000',#5,'{set}',$,({}));
#73=IFCRELDEFINESBYPROPERTIES('0owns00000000000000000',#5,$,$,(#11),#72);{}#66=",
        ids.join(","),
        ids.iter().zip(properties).map(property).collect::<String>()
    );
    flat(&[("#66=", &added), ("('0", &format!("('{prefix}"))])
}

#[test]
fn no_site_moves_on_the_map_through_the_sets_of_a_project() {
    let at = |prefix, east| {
        let origin = [("Eastings", east), ("Northings", 5.0), ("OrthogonalHeight", 0.0)];
        with_project_set(prefix, "ePSet_MapConversion", &origin)
    };
    assert!(merge([&at("0", 100.0), &at("1", 100.0)]).is_ok());
    let message = merge([&at("0", 100.0), &at("1", 900.0)]).unwrap_err().to_string();
    assert!(message.contains("map conversions differ"), "{message}");
}

#[test]
fn what_gives_way_in_a_project_is_noted() {
    let budget = |prefix, sum| with_project_set(prefix, "Budget", &[("Sum", sum)]);
    let notes = merge([&budget("0", 1.0), &budget("1", 2.0)]).unwrap().notes().collect::<String>();
    assert!(notes.contains("property set `Budget`"), "{notes}");

    let facing = |prefix, north| {
        let context = format!("1.E-5,#9,#70);#70=IFCDIRECTION(({north}));");
        flat(&[("1.E-5,#9,$);", &context), ("('0", prefix)])
    };
    let notes = merge([&facing("('0", "0.,1."), &facing("('1", "1.,0.")]).unwrap().notes().collect::<String>();
    assert!(notes.contains("true north of model 2"), "{notes}");
}

#[test]
fn a_shifted_id_captures_no_dangling_reference() {
    let result = merge([&file("DEMO", "#1=A(#2);"), &file("DEMO", "#1=(A(#1)B('#1'));")]).unwrap();
    assert_eq!(source(result.model(), 3), "#3=(A(#3)B('#1'));");
}
