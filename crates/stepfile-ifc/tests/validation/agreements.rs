//! Each agreement on small models: the releases that it applies to, its exceptions, and unset values.

use crate::file;
use crate::small_models::{IFC2X3, IFC4, IFC4X3, padded, reported, reported_in};
use stepfile_ifc::Release;

#[test]
fn sps001_needs_the_view_and_a_direct_parent() {
    let data = "#1=IFCPROJECT(G,..);#2=IFCSITE(G,..);#3=IFCBUILDING(G,..);#4=IFCBUILDING(G,..);#5=IFCBUILDING(G,..);
        #6=IFCRELAGGREGATES(G,$,$,$,#2,(#3));#7=IFCRELAGGREGATES(G,$,$,$,#3,(#4));";
    for (release, view, data, expected) in [
        (IFC2X3, "ViewDefinition [CoordinationView_V2.0]", data, &[4][..]),
        (IFC2X3, "ViewDefinition[QuantityTakeOffAddOnView, coordinationview_v2.0]", data, &[4]),
        (IFC2X3, "ViewDefinition [CoordinationView]", data, &[]),
        (IFC2X3, "Comment [CoordinationView_V2.0]", data, &[]),
        (IFC4, "ViewDefinition [CoordinationView_V2.0]", data, &[]),
        (IFC2X3, "ViewDefinition [CoordinationView_V2.0]", "#1=IFCSITE(G,..);#2=IFCSITE(G,..);", &[0, 2]),
    ] {
        let text = file(release.schema_name(), &padded(release, data));
        let text = text.replace("FILE_DESCRIPTION(('')", &format!("FILE_DESCRIPTION(('{view}')"));
        assert_eq!(reported_in(text, "SPS001"), expected, "{release} {view}");
    }
}

#[test]
fn sps002_unites_the_rows_of_its_table_and_reads_it_both_ways() {
    for (release, parent, part, is_allowed) in [
        (IFC4X3, "ROAD", "BRIDGE", true),
        (IFC4X3, "RAILWAY", "BUILDING", true),
        (IFC4X3, "BUILDING", "FACILITYPARTCOMMON", true),
        (IFC4X3, "ROADPART", "SPACE", true),
        (IFC4X3, "PROJECT", "ALIGNMENT", true),
        (IFC4X3, "SITE", "ALIGNMENT", false),
        (IFC4X3, "BRIDGE", "ROADPART", false),
        (IFC4X3, "ROADPART", "BRIDGE", false),
        (IFC4X3, "ROAD", "BUILDINGSTOREY", false),
        (Release::Ifc4x2, "FACILITY", "FACILITYPART", true),
        (IFC4, "SITE", "EXTERNALSPATIALELEMENT", true),
        (IFC4, "EXTERNALSPATIALELEMENT", "SPACE", false),
        (IFC4, "BUILDINGSTOREY", "WALL", false),
        (IFC4, "BUILDINGSTOREY", "SPATIALZONE", false),
        (IFC4, "PROJECT", "GROUP", false),
        (IFC4, "SPATIALZONE", "SPATIALZONE", true),
        (IFC4, "ROOF", "SLAB", true),
        (IFC4, "WALL", "SPACE", false),
        (IFC2X3, "SITE", "BUILDINGSTOREY", true),
    ] {
        let data = format!("#1=IFC{parent}(G,..);#2=IFC{part}(G,..);#3=IFCRELAGGREGATES(G,$,$,$,#1,(#2));");
        assert_eq!(!reported(release, "SPS002", &data).contains(&2), is_allowed, "{part} in {parent}");
    }
    assert_eq!(reported(IFC4, "SPS002", "#1=IFCPROJECT(G,..);#2=IFCSITE(G,..);#3=IFCSPATIALZONE(G,..);"), [2]);
}

#[test]
fn sps002_looks_at_the_first_parts_of_a_spatial_element_and_at_all_of_a_project() {
    let data = "#1=IFCPROJECT(G,..);#2=IFCRAILWAY(G,..);#3=IFCSPACE(G,..);#4=IFCSIGNAL(G,..);#5=IFCSIGNAL(G,..);
        #6=IFCRELAGGREGATES(G,$,$,$,#1,(#2));#7=IFCRELAGGREGATES(G,$,$,$,#1,(#4));
        #8=IFCRELAGGREGATES(G,$,$,$,#2,(#3));#9=IFCRELAGGREGATES(G,$,$,$,#2,(#5));";
    assert_eq!(reported(IFC4X3, "SPS002", data), [4]);
}

#[test]
fn nesting_counts_as_decomposition_only_in_ifc2x3() {
    let objects = "#1=IFCBUILDING(G,..);#2=IFCWALL(G,..);#3=IFCBEAM(G,..);#4=IFCRELNESTS(G,$,$,$,#2,(#3));";
    let with = |contained: &str, more: &str| {
        format!("{objects}#5=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,({contained}),#1);{more}")
    };
    let aggregated = "#6=IFCRELAGGREGATES(G,$,$,$,#2,(#3));";
    for (rule, data, in_ifc2x3, in_ifc4) in [
        ("SPS003", with("#2,#3", ""), &[3][..], &[][..]),
        ("SPS005", with("#2,#3", ""), &[3], &[3]),
        ("SPS005", with("#2", aggregated), &[], &[3]),
        ("SPS007", with("#2", ""), &[], &[3]),
    ] {
        assert_eq!(reported(IFC2X3, rule, &data), in_ifc2x3, "{rule} {data}");
        assert_eq!(reported(IFC4, rule, &data), in_ifc4, "{rule} {data}");
    }
}

#[test]
fn sps007_needs_a_spatial_structure_element() {
    let contained = |container: &str, product: &str| {
        let data = format!(
            "#1=IFC{container}(G,..);#2=IFC{product}(G,..);#3=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#2),#1);"
        );
        reported(IFC4X3, "SPS007", &data)
    };
    for product in ["WALL", "GRID", "ANNOTATION"] {
        assert_eq!(contained("SPACE", product), [], "{product}");
        assert_eq!(contained("SPATIALZONE", product), [2], "{product}");
        assert_eq!(contained("EXTERNALSPATIALELEMENT", product), [2], "{product}");
    }
    assert_eq!(contained("SITE", "ALIGNMENT"), [2]);
    assert_eq!(contained("SITE", "OPENINGELEMENT"), []);
    let nested =
        "#1=IFCANNOTATION(G,..);#2=IFCANNOTATION(G,..);#3=IFCRELNESTS(G,$,$,$,#1,(#2));#4=IFCOPENINGELEMENT(G,..);";
    assert_eq!(reported(IFC4, "SPS007", nested), [1]);
}

#[test]
fn sps008_grows_with_the_releases() {
    let shaped = |release, entity: &str| {
        let data = format!("#1=IFC{entity}(G,$,$,$,$,$,#2,..);#2=IFCPRODUCTDEFINITIONSHAPE($,$,());");
        !reported(release, "SPS008", &data).is_empty()
    };
    assert_eq!(["BUILDINGSTOREY", "SITE"].map(|entity| shaped(IFC2X3, entity)), [true, false]);
    assert_eq!(["SITE", "BUILDING", "SPACE"].map(|entity| shaped(IFC4, entity)), [true, false, false]);
    assert_eq!(["ROAD", "BRIDGE", "BUILDING"].map(|entity| shaped(IFC4X3, entity)), [true, true, false]);
}

#[test]
fn ojp001_ends_with_ifc4_and_needs_a_placement() {
    for (assembly, part, is_valid) in [
        ("#10", "#11", true),
        ("$", "#12", true),
        ("#10", "#12", false),
        ("#10", "$", false),
        ("$", "$", false),
        ("$", "#11", false),
        ("#10", "#13", false),
    ] {
        let data = format!(
            "#1=IFCROOF(G,$,$,$,$,{assembly},..);#2=IFCSLAB(G,$,$,$,$,{part},..);#3=IFCRELAGGREGATES(G,$,$,$,#1,(#2));
             #10=IFCLOCALPLACEMENT($,$);#11=IFCLOCALPLACEMENT(#10,$);#12=IFCLOCALPLACEMENT($,$);#13=IFCGRIDPLACEMENT($,..);"
        );
        let passes = [IFC2X3, IFC4, IFC4X3].map(|release| reported(release, "OJP001", &data).is_empty());
        assert_eq!(passes, [is_valid, is_valid, true], "{assembly} {part}");
    }
}

#[test]
fn grf001_compares_operations_by_value() {
    for (second, is_same) in [
        ("#7=IFCMAPCONVERSION(#2,#3,1.,2.,..);", true),
        ("#7=IFCMAPCONVERSION(#2,#4,1.,2.,..);", true),
        ("#7=IFCMAPCONVERSION(#2,#5,1.,2.,..);", false),
        ("#7=IFCMAPCONVERSION(#2,#99,1.,2.,..);", false),
        ("#7=IFCMAPCONVERSION(#2,#3,1.,3.,..);", false),
        ("#7=IFCMAPCONVERSIONSCALED(#2,#3,1.,2.,..);", false),
        ("", false),
    ] {
        let data = format!(
            "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,..);#2=IFCGEOMETRICREPRESENTATIONCONTEXT($,..);
             #3=IFCPROJECTEDCRS('EPSG:25832',..);#4=IFCPROJECTEDCRS('EPSG:25832',..);#5=IFCPROJECTEDCRS('EPSG:25833',..);
             #6=IFCMAPCONVERSION(#1,#3,1.,2.,..);#8=IFCGEOMETRICREPRESENTATIONSUBCONTEXT($,..);{second}"
        );
        assert_eq!(reported(IFC4X3, "GRF001", &data).is_empty(), is_same, "{second}");
    }
    let only_one = "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,..);#2=IFCGEOMETRICREPRESENTATIONCONTEXT($,..);
        #3=IFCMAPCONVERSION(#1,..);";
    assert_eq!(reported(IFC4, "GRF001", only_one), []);
}

#[test]
fn grf003_starts_with_ifc4() {
    let buildings = [IFC2X3, IFC4, IFC4X3].map(|release| reported(release, "GRF003", "#1=IFCBUILDING(G,..);").len());
    assert_eq!(buildings, [0, 1, 1]);
    assert_eq!(reported(IFC4X3, "GRF003", "#1=IFCROAD(G,..);"), [1]);
    assert_eq!(reported(IFC4X3, "GRF003", "#1=IFCROAD(G,..);#2=IFCGEOGRAPHICCRS('EPSG:4326',..);"), []);
}

#[test]
fn grf005_takes_the_unit_of_the_epsg_code_or_else_the_map_unit() {
    let (metre, millimetre, unusable) = ("#10", "#11", "#12");
    for (project_unit, crs, map_unit, scale, expected) in [
        (millimetre, "EPSG:25832", metre, "0.001", ""),
        (millimetre, "EPSG:25832", "$", "0.001", ""),
        (millimetre, "EPSG:25832", "$", "$", "GRF005"),
        (millimetre, "EPSG:25832", millimetre, "1.", "GRF005"),
        (millimetre, "EPSG:25832", metre, "1000.", "GRF005"),
        (millimetre, "EPSG:25832", "$", "1000.", "inverted-scale"),
        (metre, "EPSG:25832", metre, "0.9996", "GRF005"),
        (metre, "EPSG:25832", metre, "0.", "GRF005"),
        (metre, "EPSG:5834", "$", "$", ""),
        (metre, "EPSG:2277", "$", "$", "GRF005"),
        (metre, "EPSG:2277", "$", "3.2808333333333", ""),
        (metre, "EPSG:2222", "$", "3.2808333333333", "GRF005"),
        (metre, "EPSG:2222", "$", "3.2808398950131", ""),
        (metre, "EPSG:4326", metre, "$", "GRF005"),
        (metre, "EPSG:999999", millimetre, "1000.", ""),
        (metre, "Site grid", millimetre, "$", "GRF005"),
        (millimetre, "Site grid", "$", "$", ""),
        (metre, "Site grid", unusable, "$", "rule-not-evaluated"),
        (unusable, "EPSG:25832", metre, "$", "rule-not-evaluated"),
    ] {
        let data = format!(
            "#1=IFCPROJECT(G,$,$,$,$,$,$,$,#2);#2=IFCUNITASSIGNMENT(({project_unit}));
             #3=IFCPROJECTEDCRS('{crs}',$,$,$,$,$,{map_unit});#4=IFCMAPCONVERSION($,#3,0.,0.,0.,$,$,{scale});
             #10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#11=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
             #12=IFCCONTEXTDEPENDENTUNIT($,.LENGTHUNIT.,'pace');"
        );
        let kinds = ["GRF005", "inverted-scale", "rule-not-evaluated"];
        let found: String = kinds.into_iter().filter(|kind| reported(IFC4, kind, &data) == [4]).collect();
        assert_eq!(found, expected, "{project_unit} {crs} {map_unit} {scale}");
    }
}

#[test]
fn pjs002_is_about_projects_and_not_libraries() {
    let data = "#1=IFCPROJECT(G,..);#2=IFCPROJECTLIBRARY(G,..);#3=IFCWALL(G,..);#4=IFCWALLTYPE(G,..);#5=IFCBEAM(G,..);
        #6=IFCRELDECLARES(G,$,$,$,#1,(#2,#3,#4));#7=IFCRELDECLARES(G,$,$,$,#2,(#5));";
    assert_eq!(reported(IFC4, "PJS002", data), [3]);
    assert_eq!(reported(IFC4, "PJS101", "#1=IFCPROJECTLIBRARY(G,..);"), [0]);
}

#[test]
fn pse001_takes_the_predefined_type_from_the_type_object_first() {
    for (own, own_text, of_type, type_text, fits) in [
        (".NOTDEFINED.", "$", ".ELEVATOR.", "$", true),
        ("$", "$", ".ELEVATOR.", "$", true),
        (".ELEVATOR.", "$", ".NOTDEFINED.", "$", true),
        (".USERDEFINED.", "'Elevator'", ".NOTDEFINED.", "$", true),
        ("$", "$", ".USERDEFINED.", "'Elevator'", true),
        (".ELEVATOR.", "$", ".ESCALATOR.", "$", false),
        ("$", "$", ".NOTDEFINED.", "$", false),
    ] {
        let data = format!(
            "#1=IFCTRANSPORTELEMENT(G,$,$,$,{own_text},$,$,$,{own});
             #2=IFCTRANSPORTELEMENTTYPE(G,$,$,$,$,$,$,$,{type_text},{of_type});#3=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#2);
             #4=IFCPROPERTYSET(G,$,'Pset_TransportElementElevator',$,());#5=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#1),#4);"
        );
        assert_eq!(reported(IFC4, "PSE001", &data).is_empty(), fits, "{own} {of_type}");
    }
}

#[test]
fn standard_sets_are_for_certain_types() {
    for (release, set, type_object, fits) in [
        (IFC4, "IFCPROPERTYSET(G,$,'Pset_DoorCommon',$,())", "DOORSTYLE", true),
        (IFC4, "IFCPROPERTYSET(G,$,'Pset_DoorCommon',$,())", "WALLTYPE", false),
        (IFC4, "IFCPROPERTYSET(G,$,'Pset_CoilOccurrence',$,())", "COILTYPE", false),
        (IFC4, "IFCPROPERTYSET(G,$,'Pset_ElementAssemblyCommon',$,())", "ELEMENTASSEMBLYTYPE", true),
        (IFC4, "IFCELEMENTQUANTITY(G,$,'Qto_WallBaseQuantities',$,'BaseQuantities',())", "WALLTYPE", false),
        (IFC4X3, "IFCELEMENTQUANTITY(G,$,'Qto_WallBaseQuantities',$,'BaseQuantities',())", "WALLTYPE", true),
        (IFC4X3, "IFCELEMENTQUANTITY(G,$,'Qto_WallBaseQuantities',$,$,())", "WALLTYPE", false),
        (IFC4X3, "IFCELEMENTQUANTITY(G,$,'Qto_Mine',$,'BaseQuantities',())", "WALLTYPE", false),
        (IFC2X3, "IFCELEMENTQUANTITY(G,$,'Qto_Mine',$,$,())", "WALLTYPE", true),
    ] {
        let data = format!("#1={set};#2=IFC{type_object}(G,$,$,$,$,(#1),..);");
        let findings = ["PSE001", "QTY001"].map(|rule| reported(release, rule, &data)).concat();
        assert_eq!(findings.is_empty(), fits, "{release} {set} {type_object}");
    }
}

#[test]
fn pse001_checks_the_values_that_are_given() {
    let (bath, wall, curtain_wall) = ("SanitaryTerminalTypeBath", "WallCommon", "CurtainWallCommon");
    for (release, set, property, fits) in [
        (IFC2X3, bath, "ENUMERATEDVALUE('BathType',$,(IFCLABEL('Unset')),$)", true),
        (IFC2X3, bath, "ENUMERATEDVALUE('BathType',$,(IFCLABEL('Foot'),IFCLABEL('UNSET')),$)", false),
        (IFC4, wall, "ENUMERATEDVALUE('Status',$,$,$)", true),
        (IFC4, wall, "ENUMERATEDVALUE('Status',$,(IFCINTEGER(1)),$)", false),
        (IFC4, wall, "SINGLEVALUE('Status',$,IFCLABEL('NEW'),$)", false),
        (IFC4, curtain_wall, "SINGLEVALUE('IsExternal',$,$,$)", true),
        (IFC4, curtain_wall, "SINGLEVALUE('IsExternal',$,IFCLOGICAL(.T.),$)", false),
        (IFC4, "SlabCommon", "SINGLEVALUE('PitchAngle',$,IFCPOSITIVEPLANEANGLEMEASURE(1.),$)", true),
        (IFC4, "BeamCommon", "SINGLEVALUE('Span',$,IFCLENGTHMEASURE(1.),$)", false),
        (IFC4, "CivilElementCommon", "ENUMERATEDVALUE('Status',$,(IFCLABEL('NEW')),$)", true),
    ] {
        let data = format!("#1=IFCPROPERTY{property};#2=IFCPROPERTYSET(G,$,'Pset_{set}',$,(#1));");
        assert_eq!(reported(release, "PSE001", &data).is_empty(), fits, "{property}");
    }
}
