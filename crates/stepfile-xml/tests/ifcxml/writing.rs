//! What is written, and that it reads back.

use crate::{instances, places, read};
use stepfile_ifc::stepfile::{Document, Header};
use stepfile_ifc::{Diagnostics, ErrorKind, Release};

/// A model whose instances start on line 2.
fn model(schema: &str, data: &str) -> Document<'static> {
    let header = format!(
        "FILE_DESCRIPTION((''),'2;1');FILE_NAME('','2024-02-29T23:59:59.5+14:00',(''),(''),'','','');FILE_SCHEMA(('{schema}'));"
    );
    read(format!("ISO-10303-21;HEADER;{header}ENDSEC;DATA;\n{data}\nENDSEC;END-ISO-10303-21;"))
}

fn write(document: &Document<'_>) -> (String, Diagnostics) {
    let (mut xml, mut found) = (Vec::new(), Diagnostics::new());
    stepfile_xml::write(document, &mut xml, &mut found).unwrap();
    (String::from_utf8(xml).unwrap(), found)
}

/// Checks that the model reads back as it was, and that the XML holds each piece, apart from indentation.
#[track_caller]
fn assert_writes(document: &Document<'_>, warnings: u64, pieces: &[&str]) {
    let (xml, found) = write(document);
    assert_eq!((found.error_count(), found.warning_count()), (0, warnings), "{xml} {found:?}");
    let again = read(xml.as_str());
    assert_eq!(again.diagnostics().first_error(), None, "{xml}");
    assert_eq!((instances(&again), again.header()), (instances(document), document.header()));
    let joined = xml.lines().map(str::trim_start).collect::<String>().replace('"', "'");
    pieces.iter().for_each(|piece| assert!(joined.contains(piece), "{piece} is not in {xml}"));
}

#[test]
fn every_release_has_its_namespace() {
    for release in Release::ALL {
        assert_writes(&model(release.schema_name(), "#1=IFCVERTEX();"), 0, &["<IfcVertex id='i1'/>"]);
    }
    let refusal = stepfile_xml::write(&model("AUTOMOTIVE_DESIGN", ""), Vec::new(), &mut Diagnostics::new());
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Refused);
}

#[test]
fn ifc2x3_has_elements_for_all_values() {
    let data = r#"#1=IFCDIRECTION((1.E-5,+2.));#2=IFCPOLYLOOP((#3));#3=IFCCARTESIANPOINT((0.));#4=IFCVERTEXPOINT(#3);
        #5=IFCMEASUREWITHUNIT(IFCCOMPLEXNUMBER((1.,2.)),#6);#6=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#7=IFCUNITASSIGNMENT((#6));
        #8=IFCPIXELTEXTURE(.T.,.F.,$,$,1,1,1,("0FF"));#9=IFCMATERIALLAYER($,-INF,.U.);#10=IFCMATERIAL('<a>&\X\0D\X\0A');
        #11=IFCSITE($,$,$,$,$,$,$,$,$,(1,2,3),$,$,$,$);"#;
    let pieces = [
        "<DirectionRatios ex:cType='list'><ex:double-wrapper pos='0'>1.E-5</ex:double-wrapper>",
        "<Polygon ex:cType='list-unique'><IfcCartesianPoint ref='i3' pos='0' xsi:nil='true'/></Polygon>",
        "<VertexGeometry><IfcCartesianPoint ref='i3' xsi:nil='true'/></VertexGeometry>",
        "<ValueComponent><IfcComplexNumber ex:cType='array'>",
        "<IfcSIUnit id='i6'><UnitType>lengthunit</UnitType><Name>metre</Name></IfcSIUnit>",
        "<ex:hexBinary-wrapper pos='0'>FF<",
        "<LayerThickness>-INF</LayerThickness><IsVentilated>unknown<",
        "<Name>&lt;a&gt;&amp;&#13;",
        "<ex:long-wrapper pos='2'>3<",
    ];
    assert_writes(&model("IFC2X3", data), 0, &pieces);
}

#[test]
fn ifc4_has_xml_attributes_for_simple_values() {
    let data = r#"#1=IFCCARTESIANPOINTLIST2D(((0.,1.),(2.,NAN)));#2=IFCINDEXEDPOLYCURVE(#1,(IFCLINEINDEX((1,2))),.F.);
        #3=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3),((4,5,6),(7,8,9,1)));#4=IFCMATERIAL('"a"\X\09\X\0A','',$);
        #5=IFCSTRUCTURALLOADCONFIGURATION($,(),((1.),(2.)));#6=IFCPOSTALADDRESS($,$,$,$,('a b',''),$,$,$,$,$);
        #7=IFCPROPERTYSET($,$,$,$,$);#8=IFCRELDEFINESBYPROPERTIES($,$,$,$,$,IFCPROPERTYSETDEFINITIONSET((#7)));
        #9=IFCBLOBTEXTURE($,$,$,$,$,$,"0FF");#10=IFCTABLE($,(),$);
        #11=IFCRELCONNECTSPATHELEMENTS($,$,$,$,$,$,$,(),(1),$,$);"#;
    let pieces = [
        "CoordList='0. 1. 2. NaN'",
        "SelfIntersect='false'><Points ref='i1' xsi:type='IfcCartesianPointList2D' xsi:nil='true'/><Segments><IfcLineIndex-wrapper>1 2<",
        "<Seq-IfcPositiveInteger-wrapper>7 8 9 1<",
        "Name='&quot;a&quot;&#9;&#10;' Description=''/>",
        "<Locations ifc:arraySize='2 1'><IfcLengthMeasure-wrapper pos='0 0'>1.<",
        "<AddressLines><IfcLabel-wrapper>a b<",
        "<IfcPropertySetDefinitionSet-wrapper><IfcPropertySet ref='i7'",
        "<RasterCode>FF<",
        "RelatingPriorities='' RelatedPriorities='1'",
    ];
    assert_writes(&model("IFC4", data), 0, &pieces);
}

#[test]
fn relationships_are_listed_under_inverse_attributes() {
    let data = "#1=IFCWALL($,$,$,$,$,$,$,$,$);#2=IFCRELVOIDSELEMENT($,$,$,$,#1,$);#3=IFCRELVOIDSELEMENT($,$,$,$,#1,$);
        #4=IFCRELDEFINESBYPROPERTIES($,$,$,$,(#1),$);";
    let start = "<IfcWall id='i1'><IsDefinedBy><IfcRelDefinesByProperties ref='i4' xsi:nil='true'/></IsDefinedBy>";
    let (first, second) = ("<HasOpenings ref='i2' xsi:nil='true'/>", "<HasOpenings ref='i3' xsi:nil='true'/>");
    let repeated = format!("{start}{first}</IfcWall><IfcWall ref='i1'>{second}</IfcWall><IfcRelVoidsElement id='i2'/>");
    assert_writes(&model("IFC4", data), 1, &[&repeated]);
    assert_writes(&model("IFC4X2", data), 0, &["<HasOpenings><IfcRelVoidsElement ref='i2'"]);
    assert_writes(&model("IFC4X3_ADD2", data), 0, &[&format!("{start}{first}{second}</IfcWall>")]);
}

#[test]
fn what_xml_cannot_hold_is_reported_and_reads_back() {
    for (data, piece) in [
        (r"#1=IFCMATERIAL('a\X\1F?>',$,$);", "Name='a\u{FFFD}?&gt;'><?stepfile Name='a\\X\\1F?\\X\\3E'?>"),
        (r"#1=IFCTABLEROW((IFCREAL(1.0),IFCTEXT('\X2\FFFE\X0\')),$);", "<IfcText-wrapper>\u{FFFD}<"),
        ("#1=IFCPERSON($,$,$,('van der','B'),$,$,$,$);", "MiddleNames='van&#32;der B'/>"),
        ("#1=IFCPERSON($,$,$,(''),$,$,$,$);", "<IfcPerson id='i1'><?stepfile MiddleNames=('')?>"),
        ("#1=IFCDIRECTION(());", "DirectionRatios=()"),
        ("#1=IFCCARTESIANPOINTLIST2D(((1.,2.,3.),(4.)));", "<?stepfile CoordList="),
        ("#1=IFCSTRUCTURALLOADCONFIGURATION($,$,((1.),(2.,3.)));", "<?stepfile Locations="),
        ("#1=IFCBLOBTEXTURE($,$,$,$,$,$,\"15\");", "<?stepfile RasterCode="),
        ("#1=IFCSIUNIT($,$,$,$);", "Dimensions=$"),
        ("#1=IFCFACEBOUND($,.U.);", "Orientation=.U."),
        ("#1=IFCMEASUREWITHUNIT(1.5,$);", "ValueComponent=1.5"),
        ("#1=IFCVERTEXPOINT(#7);", "VertexGeometry=#7"),
        ("#1=IFCREPRESENTATIONMAP($,$);#2=IFCSHAPEASPECT($,$,$,$,#1);", "PartOfProductDefinitionShape=#1"),
        ("#1=IFCGROUP($,$,$,$,$);#2=IFCRELDEFINESBYTYPE($,$,$,$,(#1,#1),$);", "RelatedObjects=(#1,#1)"),
        ("#1=IFCGROUP($,$,$,$,$);#2=IFCRELDEFINESBYTYPE($,$,$,$,#1,$);", "RelatedObjects=#1"),
    ] {
        assert_writes(&model("IFC4", data), 1, &[piece]);
    }
}

#[test]
fn an_instance_that_does_not_match_its_entity_is_reported() {
    let data = "#1=IFCOAK();\n#2=IFCRELNESTS($,$,$,$,#4,$,$);\n#3=(IFCEDGE($,$)IFCVERTEX());\n#4=IFCGROUP($);";
    let (xml, found) = write(&model("IFC4", data));
    let expected = [
        "error not-supported 2:1",
        "error not-supported 3:1",
        "error not-supported 4:1",
        "warning attribute-count 5:1",
    ];
    assert_eq!(places(&found), expected);
    assert_eq!(instances(&read(xml)), "#4=IFCGROUP($,$,$,$,$);");
}

#[test]
fn the_header_reads_back_or_its_changes_are_reported() {
    let with_header = |schema: &str, change: &dyn Fn(&mut Header)| {
        let mut header = model(schema, "").header().clone();
        change(&mut header);
        Document::new(&header).unwrap()
    };
    for schema in ["IFC2X3", "IFC4"] {
        let full = |header: &mut Header| {
            _ = header.set_name("C:\\a [50%25] #1").set_authors(["Ann", "Bo & Co"]).set_description(["a", "b"])
        };
        assert_writes(&with_header(schema, &full), 0, &["Bo &amp; Co"]);
        for stamp in ["2023-02-29T00:00:00", "2024-01-01T00:00:00+0100", "2024-01-01T00:00:00.", "today"] {
            let (xml, found) = write(&with_header(schema, &|header| _ = header.set_time_stamp(stamp)));
            assert_eq!(
                (found.warning_count(), xml.contains(stamp), xml.contains("1970")),
                (1, false, schema == "IFC2X3")
            );
        }
    }
    let odd = with_header("IFC4X3", &|header| _ = header.set_name("\u{1}").set_authors(["a\nb"]));
    assert_eq!(write(&odd).1.iter().map(|found| found.code()).collect::<Vec<_>>(), ["xml-header"; 3]);
    let edition3 = "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));FILE_POPULATION('IFC4','',$);ENDSEC;
        ANCHOR;<a>=#1;ENDSEC;DATA;#1=IFCVERTEX();ENDSEC;DATA;ENDSEC;END-ISO-10303-21;";
    let (_, found) = write(&read(edition3));
    assert_eq!((found.error_count(), found.warning_count()), (1, 2));
}
