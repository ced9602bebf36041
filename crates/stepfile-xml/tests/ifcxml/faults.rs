//! What is reported, and where.

use crate::{ifc2x3, ifc4, instances, options, places, read};
use stepfile_ifc::Model;

/// The file must have exactly one finding, at the `^` in `body`, whose message holds `words`.
#[track_caller]
fn assert_finds(kind: &str, body: &str, words: &str) -> String {
    let document = read(ifc4(&body.replace('^', "")));
    let column = body.find('^').unwrap() + 1;
    assert_eq!(places(document.diagnostics()), [format!("{kind} 2:{column}")], "{body}");
    let message = document.diagnostics().iter().next().unwrap().message();
    assert!(message.contains(words), "{message}");
    instances(&document)
}

#[test]
fn what_cannot_be_read_is_an_error() {
    let length = |pos: &str| format!("<IfcLengthMeasure pos='{pos}'>1</IfcLengthMeasure>");
    let point = |items: &str| format!("<IfcCartesianPoint><^Coordinates>{items}</Coordinates></IfcCartesianPoint>");
    let locations = |list: &str| {
        format!("<IfcStructuralLoadConfiguration><^Locations{list}</Locations></IfcStructuralLoadConfiguration>")
    };
    let measure = |value: &str| format!("<IfcMeasureWithUnit>{value}</ValueComponent></IfcMeasureWithUnit>");
    for (body, words) in [
        ("<^IfcAlignment><a/>b</IfcAlignment>", "no entity IfcAlignment, though IFC4X3 has"),
        ("<IfcPlane><^Position xsi:type='IfcSpot'/></IfcPlane>", "no entity IfcSpot;"),
        ("<IfcPlane><Position><^IfcSpot/></Position></IfcPlane>", "no entity IfcSpot;"),
        ("<IfcWall ^Colour='red'/>", "no attribute Colour"),
        ("<IfcWall><^Colour>red</Colour></IfcWall>", "no attribute Colour"),
        ("<IfcWall Name='a'><^Name>b</Name></IfcWall>", "given twice"),
        ("<IfcWall id='a' ^id='b'/>", "given twice"),
        ("<IfcWall> ^stray</IfcWall>", "`stray` belongs to no attribute"),
        ("<IfcWall><^Name ref='i1'/></IfcWall>", "is a reference"),
        ("<IfcWall><Name ^lang='de'>a</Name></IfcWall>", "cannot have lang"),
        ("<IfcWall><Name><^b>a</b></Name></IfcWall>", "no value of the type IfcLabel"),
        ("<IfcWall ref='i1' ^Name='a'/>", "cannot have Name"),
        ("<IfcWall ref='i1'><^Name>a</Name></IfcWall>", "a reference cannot have <Name>"),
        ("<IfcWall ^PredefinedType='two words'/>", "an enumeration item"),
        ("<IfcFaceBound ^Orientation='yes'/>", "true or false"),
        ("<IfcDerivedUnitElement ^Exponent='1.5'/>", "an integer"),
        ("<IfcDirection ^DirectionRatios='1 0,0,0'/>", "a number, and is `0,0,0`"),
        ("<IfcBlobTexture ^RasterCode='F00'/>", "hex digits"),
        ("<IfcCartesianPointList2D ^CoordList='1 2 3'/>", "whole rows"),
        ("<IfcPlane><Position ref='^nowhere'/></IfcPlane>", "no instance has the id `nowhere`"),
        ("<IfcWall><^HasOpenings ref='i9'/></IfcWall>", "lists #9"),
        ("<IfcWall><IsNestedBy><^IfcWall/></IsNestedBy></IfcWall>", "lists IfcRelNests"),
        (
            "<IfcWall><HasOpenings id='a'/></IfcWall><IfcSlab><^HasOpenings ref='a'/></IfcSlab>",
            "another RelatingBuildingElement",
        ),
        (
            "<IfcCartesianPoint><Coordinates><IfcLengthMeasure pos='^x'>1</IfcLengthMeasure></Coordinates></IfcCartesianPoint>",
            "pos",
        ),
        (
            "<IfcRelDefinesByProperties><RelatingPropertyDefinition><^IfcPropertySetDefinitionSet ref='i1'/></RelatingPropertyDefinition></IfcRelDefinesByProperties>",
            "a list of instances",
        ),
        ("<?stepfile ^Name='a'?>", "outside any instance"),
        ("<IfcWall><IsNestedBy><?stepfile ^Name='a'?></IsNestedBy></IfcWall>", "not directly within"),
        ("<IfcWall><?stepfile ^Name='a');#2=B('b'?></IfcWall>", "does not give an attribute"),
        ("<IfcWall Name='edited'><?stepfile ^Name='a'?></IfcWall>", "contradicts"),
        ("<IfcVertex/><^uos xmlns='IFC2X3'/>", "is read as IFC4"),
        (&point(&[length("0"), length("2")].concat()), "gaps or repeats"),
        (&locations(&format!(">{}", length("0"))), "where the rows"),
        (&locations(&format!(" arraySize='2 1'>{}", length("0"))), "whole rows"),
        (&locations(&format!(">{}<Seq-a>1</Seq-a>", length("0"))), "do not make one LIST"),
        (&measure("<^ValueComponent>3"), "an element that names its type"),
        (&measure("<^ValueComponent Name='a'>"), "needs an xsi:type"),
        (&measure("<^ValueComponent><IfcReal>1</IfcReal><IfcReal>2</IfcReal>"), "do not make one IfcValue"),
    ] {
        assert_finds("error xml-invalid", body, words);
    }
    assert_finds("error external-reference", "<IfcPlane><Position href='^b.ifcxml#i1'/></IfcPlane>", "never opened");
    assert_finds("error duplicate-id", "<IfcVertex id='a'/><^IfcVertex id='a'/>", "defined again");
}

#[test]
fn a_departure_with_a_certain_meaning_is_a_warning() {
    let long = "<long-wrapper pos='0'>1</long-wrapper><long-wrapper pos='0'>2</long-wrapper>";
    for (body, words, expected) in [
        ("<IfcDirection ^DirectionRatios='0,5 1,25E1'/>", "comma", "((0.5,12.5))"),
        ("<IfcDerivedUnitElement ^Exponent='-2.0'/>", "no point", "($,-2)"),
        ("<IfcSphere ^Radius=''/>", "empty", "($,$)"),
        ("<IfcBlobTexture ^RasterCode='0FF'/>", "odd number", "\"0FF\""),
        ("<IfcGeometricRepresentationSubContext ^Precision='0'/>", "derived", "($,$,*,*,*,*,$"),
        ("<IfcVertex ^Colour=''/>", "no attribute", "VERTEX()"),
        ("<IfcVertex><^Dim exp:attributeType='derived'>3</Dim></IfcVertex>", "no attribute", "VERTEX()"),
        ("<IfcVertex ^xml:lang='de'/>", "no meaning", "VERTEX()"),
        ("<header><^editor>a</editor></header><IfcVertex/>", "no field editor", "VERTEX()"),
        (&format!("<IfcSite><^RefLatitude>{long}</RefLatitude></IfcSite>"), "file order", "(1,2)"),
    ] {
        let found = assert_finds("warning xml-nonconforming", body, words);
        assert!(found.contains(expected), "{found}");
    }
    for (word, expected) in [("NaN", "NAN"), ("-nan(ind)", "NAN"), ("-1.#INF00", "-INF"), ("Infinity", "INF")] {
        let found = assert_finds("warning non-finite-real", &format!("<IfcSphere ^Radius='{word}'/>"), "NaN");
        assert_eq!(found, format!("#1=IFCSPHERE($,{expected});"));
    }
    assert_eq!(places(read("<ifcXML/>").diagnostics()), ["warning xml-nonconforming 1:2"]);
    assert!(options().strict(true).recover(false).parse("<iso_10303_28/>").is_err());
}

#[test]
fn broken_xml_keeps_what_came_before() {
    assert_eq!(
        assert_finds("error xml-syntax", "<IfcVertex/><IfcVertex>^</IfcEdge>", "IfcEdge"),
        "#1=IFCVERTEX(); #2=IFCVERTEX();"
    );
    assert_finds("error xml-syntax", "<^IfcWall Name=a/>", "name=\"value\"");
    assert_finds("error xml-syntax", "<IfcWall Name='^a & b'/>", "`&`");
    assert_eq!(places(read(ifc4("") + "\n<IfcVertex/>").diagnostics()), ["error trailing-data 4:1"]);
    assert_eq!(
        places(read("<iso_10303_28><express schema_name='farm'/><uos/></iso_10303_28>").diagnostics()),
        ["error unknown-schema 1:2"]
    );
    let cut = read(ifc2x3("<IfcSphere><Radius>125").split_once("5").unwrap().0);
    assert_eq!(
        (instances(&cut).as_str(), places(cut.diagnostics())),
        ("#1=IFCSPHERE($,$);", vec!["error truncated 2:22".into()])
    );
}

#[test]
fn a_file_that_is_cut_anywhere_is_an_error() {
    for seed in [
        include_str!("../../../../fuzz/seeds/ifcxml/nested.ifcxml"),
        include_str!("../../../../fuzz/seeds/ifcxml/flat.ifcxml"),
    ] {
        assert_eq!(read(seed).diagnostics().first_error(), None);
        for length in 0..seed.trim_end().len() {
            let document = read(&seed[..length]);
            assert!(document.diagnostics().error_count() > 0, "{length}");
            assert!(document.diagnostics().iter().all(|found| found.code() != "syntax"), "{length}");
        }
    }
}

#[test]
fn entities_are_never_expanded_or_fetched() {
    let folder = tempfile::tempdir().unwrap();
    let private = folder.path().join("private.txt");
    std::fs::write(&private, "private").unwrap();
    let declarations = format!("<!ENTITY a 'ha'><!ENTITY b '&a;&a;'><!ENTITY c SYSTEM '{}'>", private.display());
    let document = read(format!(
        "<!DOCTYPE ifcXML [{declarations}]>{}",
        ifc4("<IfcMaterial Name='&b;'><Category>&c;</Category></IfcMaterial>")
    ));
    assert_eq!(instances(&document), "#1=IFCMATERIAL('&b;',$,'&c;');");
    assert_eq!(
        places(document.diagnostics()),
        ["error xml-syntax 1:1", "error xml-syntax 2:20", "error xml-syntax 2:35"]
    );
    let external = read(format!("<!DOCTYPE ifcXML SYSTEM '{}'>{}", private.display(), ifc4("")));
    assert_eq!(places(external.diagnostics()), ["warning xml-nonconforming 1:1"]);
}

#[test]
fn later_checks_have_the_places_of_the_xml() {
    let xml = ifc4("<IfcBlock id='i1' XLength='1'\n  YLength='1'>\n<Position xsi:type='IfcVertex'/></IfcBlock>");
    let model = Model::from_document(read(xml.replace("<IfcBlock", "<!-- é --><IfcBlock")));
    let report = model.validate();
    let found = places(report.diagnostics());
    assert!(found.contains(&"error missing-value 2:12".into()), "{found:?}");
    assert!(found.contains(&"error wrong-reference-type 4:2".into()), "{found:?}");
    let span = report.diagnostics().iter().find(|one| one.code() == "wrong-reference-type").unwrap().original_span();
    assert_eq!(&model.document().original_source()[span.start as usize..span.end as usize], b"Position");
}
