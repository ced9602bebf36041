//! The forms that files have.

use crate::{assert_reads, ifc2x3, ifc4, instances, options, read};
use stepfile_ifc::express::Schema;
use stepfile_xml::IfcXml;

#[test]
fn an_instance_may_be_nested_referred_to_or_stand_for_its_attribute() {
    let expected = "#1=IFCVERTEXPOINT(#2); #2=IFCCARTESIANPOINT((1.,2.));";
    let point = "<IfcCartesianPoint id='i2' Coordinates='1 2'/>";
    for (within, after) in [
        ("<VertexGeometry xsi:type='ifc:IfcCartesianPoint' Coordinates='1 2'/>".into(), ""),
        (format!("<VertexGeometry>{point}</VertexGeometry>"), ""),
        (format!("<VertexGeometry><IfcPoint p:type='IfcCartesianPoint' {}</VertexGeometry>", &point[18..]), ""),
        ("<VertexGeometry ref='i2' xsi:nil='true'/>".into(), point),
        ("<VertexGeometry href='#i2'/>".into(), point),
        (
            "<vertexgeometry><ifc:IFCCARTESIANPOINT xlink:href='i2'></ifc:IFCCARTESIANPOINT></vertexgeometry>".into(),
            point,
        ),
    ] {
        assert_reads(&ifc4(&format!("<IfcVertexPoint id='i1'>{within}</IfcVertexPoint>{after}")), expected);
    }
}

#[test]
fn the_declared_entity_needs_no_name() {
    let body = "<IfcPlane><Position><Location/><Axis xsi:nil='true'/></Position></IfcPlane>";
    assert_reads(&ifc4(body), "#1=IFCPLANE(#2); #2=IFCAXIS2PLACEMENT3D(#3,$,$); #3=IFCCARTESIANPOINT($);");
}

#[test]
fn other_ids_get_numbers_that_no_later_instance_has() {
    let body = "<IfcEdge id='e'><EdgeStart ref='i07'/><EdgeEnd ref='i7'/></IfcEdge>
        <IfcVertex id='i07'/><IfcVertex/><IfcVertex id='i7'/>";
    assert_reads(&ifc4(body), "#8=IFCEDGE(#9,#7); #9=IFCVERTEX(); #10=IFCVERTEX(); #7=IFCVERTEX();");
}

#[test]
fn inverse_attributes_fill_in_the_relationship() {
    let body = "<IfcRelDefinesByType id='i5'><RelatedObjects xsi:type='IfcGroup' ref='i1'/></IfcRelDefinesByType>
        <IfcGroup id='i1'>
          <IsDecomposedBy><IfcRelAggregates id='i3'><RelatedObjects><IfcGroup id='i2'>
            <IsTypedBy ref='i5'/><IsDefinedBy><IfcRelDefinesByProperties ref='i4'/></IsDefinedBy>
          </IfcGroup></RelatedObjects></IfcRelAggregates></IsDecomposedBy>
          <IsTypedBy href='i5'/><IsNestedBy xsi:nil='true'/>
        </IfcGroup>
        <IfcGroup ref='i1'><IsDefinedBy><IfcRelDefinesByProperties id='i4'/></IsDefinedBy></IfcGroup>";
    assert_reads(
        &ifc4(body),
        "#5=IFCRELDEFINESBYTYPE($,$,$,$,(#1,#2),$); #1=IFCGROUP($,$,$,$,$); #3=IFCRELAGGREGATES($,$,$,$,#1,(#2)); \
         #2=IFCGROUP($,$,$,$,$); #4=IFCRELDEFINESBYPROPERTIES($,$,$,$,(#2,#1),$);",
    );
}

#[test]
fn a_value_in_a_select_keeps_its_type() {
    for (value, expected) in [
        ("<IfcLabel-wrapper> a </IfcLabel-wrapper>", "IFCLABEL(' a ')"),
        ("<IfcLabel/>", "IFCLABEL('')"),
        ("<IfcLabel xsi:nil='true'/>", "$"),
        ("<IfcValue><IfcBoolean>True</IfcBoolean></IfcValue>", "IFCBOOLEAN(.T.)"),
        ("<IfcLogical>unknown</IfcLogical>", "IFCLOGICAL(.U.)"),
        ("<IfcBoolean>.F.</IfcBoolean>", "IFCBOOLEAN(.F.)"),
        ("<IfcCountMeasure>3</IfcCountMeasure>", "IFCCOUNTMEASURE(3)"),
        ("<IfcCountMeasure>3.0</IfcCountMeasure>", "IFCCOUNTMEASURE(3.)"),
        ("<IfcReal>\n-.5e-7\n</IfcReal>", "IFCREAL(-5.E-8)"),
        (
            "<IfcText>it's \\ &lt;&#xE9;<![CDATA[&]]><!-- no -->a\r\nb</IfcText>",
            r"IFCTEXT('it''s \\ <\X2\00E9\X0\&a\X\0Ab')",
        ),
        ("<IfcBinary>0aFF</IfcBinary>", "IFCBINARY(\"00AFF\")"),
        ("<IfcBinary extraBits='5'>B0</IfcBinary>", "IFCBINARY(\"15\")"),
        ("<IfcComplexNumber-wrapper>1 2</IfcComplexNumber-wrapper>", "IFCCOMPLEXNUMBER((1.,2.))"),
        (
            "<IfcComplexNumber><ex:double-wrapper>1</ex:double-wrapper><double-wrapper>2</double-wrapper></IfcComplexNumber>",
            "IFCCOMPLEXNUMBER((1.,2.))",
        ),
    ] {
        let body = format!("<IfcMeasureWithUnit><ValueComponent>{value}</ValueComponent></IfcMeasureWithUnit>");
        assert_reads(&ifc4(&body), &format!("#1=IFCMEASUREWITHUNIT({expected},$);"));
    }
    let body = "<IfcMeasureWithUnit><ValueComponent xsi:type='IfcReal'>2</ValueComponent></IfcMeasureWithUnit>";
    assert_reads(&ifc4(body), "#1=IFCMEASUREWITHUNIT(IFCREAL(2.),$);");
}

#[test]
fn strings_in_xml_attributes_follow_the_rules_of_xml() {
    let body = "<IfcPerson FamilyName='a\n b&#10;&quot;' GivenName='' MiddleNames='van&#32;der  B' PrefixTitles=''/>";
    assert_reads(&ifc4(body), r#"#1=IFCPERSON($,'a  b\X\0A"','',('van der','B'),$,$,$,$);"#);
}

#[test]
fn the_flavour_of_ifc2x3_has_an_element_for_each_value() {
    let body = "<IfcDirection id='i1'><DirectionRatios ex:cType='list' id='i8'>
          <ex:double-wrapper ex:pos='2'>3</ex:double-wrapper><ex:double-wrapper ex:pos='1'>2.</ex:double-wrapper>
        </DirectionRatios></IfcDirection>
        <IfcSIUnit id='i2'><Dimensions xsi:nil='true'/><UnitType>lengthunit</UnitType><Prefix xsi:nil='1'/></IfcSIUnit>
        <IfcUnitAssignment id='i3'><Units id='i9'/></IfcUnitAssignment>
        <IfcOrganization id='i4'><Id><IfcIdentifier>x</IfcIdentifier></Id><Name/></IfcOrganization>";
    assert_reads(
        &ifc2x3(body),
        "#1=IFCDIRECTION((2.,3.)); #2=IFCSIUNIT(*,.LENGTHUNIT.,$,$); #3=IFCUNITASSIGNMENT(()); \
         #4=IFCORGANIZATION('x','',$,$,$);",
    );
    let named = "<IfcSite><RefLatitude><IfcCompoundPlaneAngleMeasure>1 2 3</IfcCompoundPlaneAngleMeasure></RefLatitude></IfcSite>";
    assert_reads(&ifc2x3(named), "#1=IFCSITE($,$,$,$,$,$,$,$,$,(1,2,3),$,$,$,$);");
}

#[test]
fn a_list_of_lists_is_cut_into_its_rows() {
    let cells = |positions: [&str; 4]| {
        let cell = |(index, pos)| format!("<IfcLengthMeasure-wrapper pos='{pos}'>{index}</IfcLengthMeasure-wrapper>");
        positions.into_iter().enumerate().map(cell).collect::<String>()
    };
    let two_loads = "<Values><IfcStructuralLoadTemperature ref='i5'/><IfcStructuralLoadTemperature ref='i5'/></Values>";
    for (content, expected) in [
        (format!("<Locations ifc:arraySize='4 1'>{}</Locations>", cells([""; 4])), "((0.),(1.),(2.),(3.))"),
        (format!("<Locations>{}</Locations>", cells(["1 0", "0 0", "0 1", "2 0"])), "((1.,2.),(0.),(3.))"),
        (format!("<Locations>{}</Locations>", cells(["0", "1", "0", "0"])), "((0.,1.),(2.),(3.))"),
        (format!("<Locations>{}</Locations>{two_loads}", cells(["0", "1", "2", "3"])), "((0.,1.),(2.,3.))"),
        (
            "<Locations><Seq-a>1 2</Seq-a><row><IfcLengthMeasure>3</IfcLengthMeasure></row></Locations>".into(),
            "((1.,2.),(3.))",
        ),
    ] {
        let document =
            read(ifc4(&format!("<IfcStructuralLoadConfiguration id='i1'>{content}</IfcStructuralLoadConfiguration>")));
        assert!(document.diagnostics().is_empty(), "{content}");
        assert_eq!(document.get(1).unwrap().values()[2].to_string(), expected);
    }
    assert_reads(
        &ifc4("<IfcCartesianPointList2D CoordList='1 2&#xA;3 4'/>"),
        "#1=IFCCARTESIANPOINTLIST2D(((1.,2.),(3.,4.)));",
    );
}

#[test]
fn the_knots_of_a_surface_tell_the_rows_of_its_points() {
    let points = "<IfcCartesianPoint ref='p'/>".repeat(6);
    let body = format!(
        "<IfcBSplineSurfaceWithKnots id='i1' VDegree='2' VMultiplicities='3 3'>
           <ControlPointsList>{points}</ControlPointsList></IfcBSplineSurfaceWithKnots><IfcCartesianPoint id='p'/>"
    );
    assert_eq!(read(ifc4(&body)).get(1).unwrap().values()[2].to_string(), "((#2,#2,#2),(#2,#2,#2))");
}

#[test]
fn the_release_follows_from_the_best_sign() {
    let site = "http://www.buildingsmart-tech.org";
    let old = "http://www.iai-tech.org/ifcXML/IFC2x2/FINAL";
    for (xml, expected) in [
        (format!("<ifcXML xmlns='{site}/ifcXML/IFC4/final'/>"), "IFC4"),
        (format!("<ifc:ifcXML xmlns:ifc='{site}/ifcXML/IFC4_ADD1'/>"), "IFC4"),
        (format!("<ifcXML xsi:schemaLocation='{site}/ifcXML4.xsd'/>"), "IFC4"),
        (format!("<ifcXML xmlns='{site}/ifc/IFC4x1/final' express='IFC4.exp'/>"), "IFC4X1"),
        ("<ifcXML xmlns='https://standards.buildingsmart.org/IFC/RELEASE/IFC4/3/ADD2'/>".into(), "IFC4X3_ADD2"),
        ("<IfcVertex xmlns='https://standards.buildingsmart.org/IFC/RELEASE/IFC4_3/RC1'/>".into(), "IFC4X3_ADD2"),
        (format!("<iso_10303_28 xmlns:ifc='{old}'><ifc:uos configuration='i-ifc2x3'/></iso_10303_28>"), "IFC2X3"),
        (
            format!(
                "<iso_10303_28><express schema_name='IFC4'/><schema_population/><uos xmlns='{old}'/></iso_10303_28>"
            ),
            "IFC4",
        ),
        (format!("<iso_10303_28><uos xmlns='{old}'/></iso_10303_28>"), "IFC2X2"),
    ] {
        let document = read(xml.as_str());
        assert_eq!((document.header().schemas(), document.diagnostics().len()), (vec![expected], 0), "{xml}");
    }
}

#[test]
fn the_header_is_read_in_all_its_forms() {
    let xml = ifc4(
        "<header id='h' name='a'><time_stamp> 2026-01-02T03:04:05 </time_stamp><organization/>
         <author> <name>Ann</name> <address>Here</address> </author><author>Bo</author></header><IfcWall Oops='1'/>",
    );
    let document = options().translator(IfcXml::new().header_only(true)).parse(&xml).unwrap();
    let header = document.header();
    assert_eq!((header.name(), header.time_stamp()), (Some("a"), Some("2026-01-02T03:04:05")));
    assert_eq!((header.authors(), header.organizations()), (vec!["Ann", "Here", "Bo"], vec![""]));
    assert_eq!((document.len(), document.diagnostics().len()), (0, 0));
}

#[test]
fn another_schema_can_be_given() {
    let schema =
        Schema::parse("SCHEMA farm; ENTITY cow; names : LIST OF LIST [2:2] OF STRING; END_ENTITY; END_SCHEMA;");
    let xml = "<iso_10303_28><uos><Cow names='a,b (c d e'/></uos></iso_10303_28>";
    let document = options().translator(IfcXml::new().schema(schema.unwrap())).parse(xml).unwrap();
    assert_eq!(
        (instances(&document).as_str(), document.header().schemas()),
        ("#1=COW((('a,b','(c'),('d','e')));", vec!["farm"])
    );
}

#[test]
fn nesting_uses_no_stack() {
    let nested = |depth: usize| {
        let (opening, closing) = ("<InnerReference>".repeat(depth), "</InnerReference>".repeat(depth));
        read(ifc4(&format!("<IfcReference>{opening}{closing}</IfcReference>")))
    };
    assert_eq!(nested(30_000).len(), 30_001);
    assert_eq!(nested(100_000).diagnostics().first_error().unwrap().code(), "limit-exceeded");
}
