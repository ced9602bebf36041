//! Shapes and their styles.

use crate::{Converted, convert, model, restate, round_trip};
use stepfile_ifc::Model;
use stepfile_ifc::Release::{self, Ifc2x3, Ifc4, Ifc4x3};

/// A model in which an annotation has a representation #101 of this type, with these items.
fn shape(release: Release, (kind, items): (&str, &str), instances: &str) -> Model {
    let product = format!(
        "#100=IFCLOCALPLACEMENT($,#8);
        #101=IFCSHAPEREPRESENTATION(#9,'Body','{kind}',({items}));
        #102=IFCPRODUCTDEFINITIONSHAPE($,$,(#101));
        #103=IFCANNOTATION(ROOT,$,$,$,#100,#102{});",
        if release == Ifc4x3 { ",$" } else { "" }
    );
    model(release, &format!("{instances}\n{product}"))
}

fn count(converted: &Converted, entity: &str) -> usize {
    converted.model.document().instances_of(entity).count()
}

const CORNERS: &str = "#20=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(1.0,0.,0.),(0.,1.,0.),(0.,0.,1.),(0.1,0.1,0.),(0.2,0.1,0.),(0.1,0.2,0.)));";

#[test]
fn a_closed_mesh_becomes_a_solid_and_keeps_its_style() {
    let mesh = "#21=IFCTRIANGULATEDFACESET(#20,$,$,((1,3,2),(1,2,4),(2,3,4),(3,1,4),(1,1,2)),$);
        #22=IFCCOLOURRGB($,1.,0.,0.);
        #23=IFCSURFACESTYLESHADING(#22,0.5);
        #24=IFCSURFACESTYLE('Red',.BOTH.,(#23));
        #25=IFCSTYLEDITEM(#21,(#24),$);
        #26=IFCSURFACESTYLESHADING(#22,0.);";
    let older = restate(&shape(Ifc4, ("Tessellation", "#21"), &format!("{CORNERS}\n{mesh}")), Ifc2x3);
    older.assert_has(&[
        "#21=IFCFACETEDBREP(",
        "'Body','Brep'",
        "IFCCARTESIANPOINT((1.0,0.,0.));",
        "#23=IFCSURFACESTYLERENDERING(#22,0.5,",
        "ASSIGNMENT((#24));",
    ]);
    assert_eq!((count(&older, "IfcFace"), count(&older, "IfcCartesianPoint")), (4, 5));
}

#[test]
fn an_open_mesh_with_holes_becomes_a_surface() {
    let mesh = "#21=IFCINDEXEDPOLYGONALFACEWITHVOIDS((3,2,1),((4,5,6)));
        #22=IFCINDEXEDPOLYGONALFACE((1,2,4,5,2,3));
        #23=IFCPOLYGONALFACESET(#20,$,(#21,#22),(3,2,1,5,6,7));";
    let older = restate(&shape(Ifc4, ("Tessellation", "#23"), &format!("{CORNERS}\n{mesh}")), Ifc2x3);
    older.assert_has(&[
        "#23=IFCSHELLBASEDSURFACEMODEL(",
        "'Body','SurfaceModel'",
        "#104=IFCCARTESIANPOINT((0.,0.,0.));",
        "IFCFACEBOUND(",
    ]);
}

#[test]
fn a_mesh_with_a_wrong_index_is_lost_with_its_shape() {
    let mesh = "#21=IFCTRIANGULATEDFACESET(#20,$,$,((1,3,99)),$);";
    convert(&shape(Ifc4, ("Tessellation", "#21"), &format!("{CORNERS}\n{mesh}")), Ifc2x3)
        .assert_losses(&[
            "IfcAnnotation.Representation",
            "IfcProductDefinitionShape",
            "IfcShapeRepresentation",
            "IfcTriangulatedFaceSet",
        ])
        .assert_has(&["#103=IFCANNOTATION(ROOT,$,$,$,#100,$);"]);
}

#[test]
fn indexed_curves_become_lines_and_arcs() {
    let curves = "#20=IFCCARTESIANPOINTLIST2D(((1.,0.),(0.,-1.),(-1.,0.),(1.,0.),(0.,0.)));
        #21=IFCINDEXEDPOLYCURVE(#20,(IFCARCINDEX((1,2,3)),IFCARCINDEX((3,5,1))),.F.);
        #22=IFCCARTESIANPOINTLIST2D(((5.,0.),(6.,0.),(6.,1.),(5.,0.)));
        #23=IFCINDEXEDPOLYCURVE(#22,(IFCLINEINDEX((1,2)),IFCLINEINDEX((2,3,4))),$);";
    restate(&shape(Ifc4, ("Curve2D", "#21,#23"), curves), Ifc2x3).assert_has(&[
        "#106=IFCCARTESIANPOINT((0.,0.));",
        "IFCCIRCLE(#108,1.);",
        "IFCTRIMMEDCURVE(#109,(#104),(#105),.F.,.CARTESIAN.);",
        "IFCPOLYLINE((#105,#112,#104));",
        "#21=IFCCOMPOSITECURVE((#111,#114),.F.);",
        "#23=IFCPOLYLINE((#115,#116,#117,#115));",
    ]);
}

#[test]
fn a_sweep_gets_the_range_of_its_directrix() {
    let sweeps = "#20=IFCCARTESIANPOINTLIST3D(((1.,0.,-2.),(1.,0.,0.),(0.,0.,1.),(-1.,0.,0.)));
        #21=IFCINDEXEDPOLYCURVE(#20,(IFCLINEINDEX((1,2)),IFCARCINDEX((2,3,4))),$);
        #22=IFCSWEPTDISKSOLID(#21,0.1,$,$,$);
        #23=IFCCARTESIANPOINT((1.,0.,0.));
        #24=IFCPOLYLINE((#6,#23));
        #25=IFCCIRCLE(#8,1.);
        #26=IFCTRIMMEDCURVE(#25,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(0.5)),.T.,.PARAMETER.);
        #27=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#24);
        #28=IFCCOMPOSITECURVESEGMENT(.DISCONTINUOUS.,.T.,#26);
        #29=IFCCOMPOSITECURVE((#27,#28),.F.);
        #30=IFCSWEPTDISKSOLID(#29,0.1,$,$,$);
        #31=IFCSWEPTDISKSOLID(#25,0.1,$,$,$);
        #32=IFCSWEPTDISKSOLID(#21,0.1,$,0.,1.);";
    convert(&shape(Ifc4, ("AdvancedSweptSolid", "#22,#30,#31,#32"), sweeps), Ifc2x3)
        .assert_losses(&["IfcSweptDiskSolid.EndParam"])
        .assert_has(&[
            "#22=IFCSWEPTDISKSOLID(#21,0.1,$,0.,4.14159265358979",
            "#30=IFCSWEPTDISKSOLID(#29,0.1,$,0.,1.5);",
            "#31=IFCSWEPTDISKSOLID(#25,0.1,$,0.,6.28318530717958",
        ]);
}

#[test]
fn profiles_get_positions_and_mirrors() {
    let solid = "#20=IFCLSHAPEPROFILEDEF(.AREA.,$,$,1.,1.,0.1,0.,$,$);
        #21=IFCMIRROREDPROFILEDEF(.AREA.,$,#20,*,$);
        #22=IFCEXTRUDEDAREASOLID(#21,$,#7,2.);";
    restate(&shape(Ifc4, ("AdvancedSweptSolid", "#22"), solid), Ifc2x3).assert_has(&[
        "#21=IFCDERIVEDPROFILEDEF(.AREA.,$,#20,#107,$);",
        "#104=IFCDIRECTION((-1.,0.));",
        "1.,1.,0.1,$,$,$,$,$);",
        "'Body','SweptSolid'",
    ]);
}

#[test]
fn bezier_curves_and_b_splines_correspond() {
    let curve = "#20=IFCCARTESIANPOINT((1.,0.,0.));
        #21=IFCCARTESIANPOINT((1.,1.,0.));
        #22=IFCRATIONALBEZIERCURVE(2,(#6,#20,#21),.UNSPECIFIED.,.F.,.F.,(1.,0.5,1.));";
    round_trip(&shape(Ifc2x3, ("GeometricSet", "#22"), curve), Ifc4)
        .assert_has(&[".F.,.F.,(3,3),(0.,1.),.PIECEWISE_BEZIER_KNOTS.,(1.,0.5,1.));"]);
}

const BREP: &str = "#20=IFCCARTESIANPOINT((1.,0.,0.));
    #21=IFCCARTESIANPOINT((0.,1.,0.));
    #22=IFCPOLYLOOP((#6,#20,#21));
    #23=IFCFACEOUTERBOUND(#22,.T.);
    #24=IFCFACE((#23));
    #25=IFCCLOSEDSHELL((#24));
    #26=IFCFACETEDBREP(#25);";

#[test]
fn representations_get_the_type_and_the_layers_that_suit_them() {
    let layers = "#27=IFCPRESENTATIONLAYERWITHSTYLE('Walls',$,(#101),$,.T.,.F.,.F.,(IFCNULLSTYLE(.NULL.)));";
    restate(&shape(Ifc2x3, ("SurfaceModel", "#26"), &format!("{BREP}\n{layers}")), Ifc4)
        .assert_has(&["'Body','Brep'", "('Walls',$,(#26),$,.T.,.F.,.F.,());"]);
    let twice =
        "#27=IFCPRESENTATIONLAYERASSIGNMENT('One',$,(#26),$);\n#28=IFCPRESENTATIONLAYERASSIGNMENT('Two',$,(#26,#6),$);";
    convert(&shape(Ifc2x3, ("Curve3D", "#26,#6"), &format!("{BREP}\n{twice}")), Ifc4)
        .assert_losses(&["IfcFacetedBrep"])
        .assert_has(&["'Body','Mixed'", "('Two',$,(#6),$);"]);
}

#[test]
fn geometry_is_dropped_whole_and_leaves_nothing_behind() {
    let surface = "#20=IFCCYLINDRICALSURFACE(#8,1.);
        #21=IFCCARTESIANPOINT((1.,0.,0.));
        #22=IFCVERTEXPOINT(#21);
        #23=IFCVERTEXLOOP(#22);
        #24=IFCFACEBOUND(#23,.T.);
        #25=IFCADVANCEDFACE((#24),#20,.T.);
        #26=IFCCLOSEDSHELL((#25));
        #27=IFCADVANCEDBREP(#26);
        #28=IFCSPHERE(#8,1.);";
    convert(&shape(Ifc4, ("Mixture", "#27,#28"), surface), Ifc2x3)
        .assert_has(&["'Mixture',(#28));"])
        .assert_lacks(&["#21", "#24", "#27"]);
}

#[test]
fn styles_lose_and_regain_their_assignments() {
    let styles = "#20=IFCCURVESTYLE('Thin',$,IFCPOSITIVELENGTHMEASURE(0.1),$);
        #21=IFCDIRECTION((0.,1.));
        #22=IFCVECTOR(#21,0.2);
        #23=IFCONEDIRECTIONREPEATFACTOR(#22);
        #24=IFCFILLAREASTYLEHATCHING(#20,#23,$,$,0.5);
        #25=IFCPRESENTATIONSTYLEASSIGNMENT((#20));
        #26=IFCSTYLEDITEM(#6,(#25),$);";
    round_trip(&model(Ifc2x3, styles), Ifc4x3).assert_has(&["HATCHING(#20,#22,", "#26=IFCSTYLEDITEM(#6,(#20),$);"]);
    let none = "#20=IFCPRESENTATIONSTYLEASSIGNMENT((IFCNULLSTYLE(.NULL.)));\n#21=IFCSTYLEDITEM(#6,(#20),$);";
    restate(&model(Ifc4, none), Ifc4x3).assert_lacks(&["STYLE"]);
}

#[test]
fn a_half_space_of_ifc4_gets_a_polyline() {
    let half_space = "#20=IFCCARTESIANPOINTLIST2D(((0.,0.),(1.,0.),(0.,1.),(0.,0.)),$);
        #21=IFCINDEXEDPOLYCURVE(#20,$,$);
        #22=IFCPLANE(#8);
        #23=IFCPOLYGONALBOUNDEDHALFSPACE(#22,.T.,#8,#21);";
    restate(&model(Ifc4x3, half_space), Ifc4)
        .assert_has(&["#21=IFCPOLYLINE((#24,#25,#26,#24));"])
        .assert_lacks(&["#20"]);
}

#[test]
fn a_placement_on_a_grid_names_the_grid_in_ifc4x3() {
    let grid = "#20=IFCCARTESIANPOINTLIST2D(((0.,0.),(1.,0.)));
        #21=IFCINDEXEDPOLYCURVE(#20,$,$);
        #22=IFCCARTESIANPOINTLIST2D(((0.,0.),(0.,1.)));
        #23=IFCINDEXEDPOLYCURVE(#22,$,$);
        #24=IFCGRIDAXIS('A',#21,.T.);
        #25=IFCGRIDAXIS('1',#23,.T.);
        #26=IFCLOCALPLACEMENT($,#8);
        #27=IFCGRID(ROOT,$,$,$,#26,$,(#24),(#25),$,$);
        #28=IFCVIRTUALGRIDINTERSECTION((#24,#25),(0.,0.));
        #29=IFCGRIDPLACEMENT(#28,$);
        #30=IFCCOLUMN(ROOT,$,$,$,#29,$,$,$);";
    round_trip(&model(Ifc4, grid), Ifc4x3).assert_has(&["#29=IFCGRIDPLACEMENT(#26,#28,$);"]);
}
