use crate::{assert_near, code, file};
use stepfile_ifc::ifc::IfcObjectPlacement;
use stepfile_ifc::{Result, Transform};

/// A grid at (40, 30, 2) with the axes #20 and #21, whose curves #30 and #31 each test gives. #100 is the placement.
const GRID: &str = "
    #1=IFCCARTESIANPOINT((40.,30.,2.)); #2=IFCAXIS2PLACEMENT3D(#1,$,$); #3=IFCLOCALPLACEMENT($,#2);
    #4=IFCGRID(ROOT,$,$,$,#3,$,(#20),(#21),$);
    #10=IFCCARTESIANPOINT((0.,0.)); #11=IFCCARTESIANPOINT((9.,0.)); #12=IFCCARTESIANPOINT((6.,-1.));
    #13=IFCCARTESIANPOINT((6.,9.)); #14=IFCAXIS2PLACEMENT2D(#10,$); #15=IFCCIRCLE(#14,5.);
    #16=IFCDIRECTION((2.,0.)); #17=IFCVECTOR(#16,3.); #18=IFCLINE(#10,#17);
    #20=IFCGRIDAXIS('1',#30,.T.); #21=IFCGRIDAXIS('A',#31,.T.);
    #40=IFCVIRTUALGRIDINTERSECTION((#20,#21),(0.,0.)); #100=IFCGRIDPLACEMENT(#40,$);";

const EAST: &str = "IFCPOLYLINE((#10,#11))";
const NORTH: &str = "IFCPOLYLINE((#12,#13))";
const CIRCLE: &str = "IFCCIRCLE(#14,5.)";

fn placed(schema: &str, [first, second]: [&str; 2], changes: &[(&str, &str)]) -> Result<Transform> {
    let mut data = format!("{GRID}#30={first};#31={second};");
    for (old, new) in changes {
        assert!(data.contains(old), "{old}");
        data = data.replace(old, new);
    }
    file(schema, &data).get::<IfcObjectPlacement>(100)?.world_transform()
}

/// The origin within the grid, and the direction of the x axis.
#[track_caller]
fn assert_placed(curves: [&str; 2], changes: &[(&str, &str)], [x, y, z]: [f64; 3], [cos, sin]: [f64; 2]) {
    let world = placed("IFC4", curves, changes).unwrap();
    assert_near(world.origin(), [40.0 + x, 30.0 + y, 2.0 + z], 1e-12);
    for (axis, wanted) in world.axes().into_iter().zip([[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]]) {
        assert_near(axis, wanted, 1e-12);
    }
}

#[test]
fn a_grid_placement_is_relative_to_its_grid_in_every_release() -> Result<()> {
    let turned = ("(#1,$,$);", "(#1,$,#5); #5=IFCDIRECTION((0.,1.,0.));");
    for (schema, placement) in [
        ("IFC2X3", "(#40,$)"),
        ("IFC4", "(#40,$)"),
        ("IFC4X1", "(#40,$)"),
        ("IFC4X2", "($,#40,$)"),
        ("IFC4X3_ADD2", "($,#40,$)"),
        ("IFC4X3_ADD2", "(#3,#40,$)"),
    ] {
        let world = placed(schema, [EAST, NORTH], &[turned, ("(#40,$)", placement)])?;
        assert_near(world.origin(), [40.0, 36.0, 2.0], 1e-12);
        assert_near(world.axes()[0], [0.0, 1.0, 0.0], 1e-12);
    }
    let on_top = ("#100=", "#100=IFCLOCALPLACEMENT(#99,#2); #99=");
    assert_placed([EAST, NORTH], &[on_top], [46.0, 30.0, 2.0], [1.0, 0.0]);
    assert_eq!(placed("IFC2X3", [EAST, NORTH], &[("$,#3,$", "$,$,$")])?.origin(), [6.0, 0.0, 0.0]);
    Ok(())
}

#[test]
fn offsets_go_to_the_left_of_each_axis() {
    let offsets = ("#21),(0.,0.)", "#21),(1.,2.,3.)");
    assert_placed([EAST, NORTH], &[offsets], [4.0, 1.0, 3.0], [1.0, 0.0]);
    assert_placed([NORTH, EAST], &[offsets], [5.0, 2.0, 3.0], [0.0, 1.0]);
    for east in [EAST, "IFCLINE(#10,#17)"] {
        assert_placed([east, NORTH], &[offsets, ("#30,.T.", "#30,.F.")], [4.0, -1.0, 3.0], [-1.0, 0.0]);
    }
    // The left of an anticlockwise circle is its inside.
    let offsets = ("#21),(0.,0.)", "#21),(1.,0.)");
    assert_placed([CIRCLE, EAST], &[offsets], [4.0, 0.0, 0.0], [0.0, 1.0]);
    assert_placed([CIRCLE, EAST], &[offsets, ("#30,.T.", "#30,.F.")], [6.0, 0.0, 0.0], [0.0, -1.0]);
}

#[test]
fn a_reference_direction_turns_the_x_axis() {
    let direction = ("(#40,$);", "(#40,#41); #41=IFCDIRECTION((3.,4.,7.));");
    assert_placed([EAST, NORTH], &[direction], [6.0, 0.0, 0.0], [0.6, 0.8]);
    let crossing = ("(#40,$);", "(#40,#41); #41=IFCVIRTUALGRIDINTERSECTION((#20,#21),(4.,3.));");
    assert_placed([EAST, NORTH], &[crossing], [6.0, 0.0, 0.0], [-0.6, 0.8]);
}

#[test]
fn straight_axes_of_every_kind_cross_also_beyond_their_ends() {
    for (east, y) in [
        ("IFCLINE(#10,#17)", 0.0),
        ("IFCTRIMMEDCURVE(#18,(IFCPARAMETERVALUE(-1.)),(IFCPARAMETERVALUE(1.)),.T.,.PARAMETER.)", 0.0),
        ("IFCTRIMMEDCURVE(#18,(#11,IFCPARAMETERVALUE(0.)),(#10,1.),.T.,.PARAMETER.)", 0.0),
        ("IFCOFFSETCURVE2D(#18,20.,.F.)", 20.0),
        ("IFCPOLYLINE((#10,#10,#11))", 0.0),
        ("IFCINDEXEDPOLYCURVE(#50,$,$); #50=IFCCARTESIANPOINTLIST2D(((0.,0.),(2.,7.),(3.,7.)))", 7.0),
    ] {
        assert_placed([east, NORTH], &[], [6.0, y, 0.0], [1.0, 0.0]);
    }
}

#[test]
fn circular_axes_cross_exactly() {
    let vertical = "IFCINDEXEDPOLYCURVE(#50,$,$); #50=IFCCARTESIANPOINTLIST2D(((3.,-9.),(3.,9.)))";
    let quarter = |sense: &str| {
        format!("IFCTRIMMEDCURVE(#15,(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(1.5)),{sense},.PARAMETER.)")
    };
    assert_placed([&quarter(".T."), vertical], &[], [3.0, 4.0, 0.0], [-0.8, 0.6]);
    assert_placed([&quarter(".F."), vertical], &[], [3.0, -4.0, 0.0], [-0.8, -0.6]);
    let backwards = format!(
        "IFCCOMPOSITECURVE((#51),.F.); #51=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.F.,#52); #52={}",
        quarter(".T.")
    );
    assert_placed([&backwards, vertical], &[], [3.0, 4.0, 0.0], [0.8, -0.6]);
    let clockwise = "IFCINDEXEDPOLYCURVE(#51,(IFCARCINDEX((1,2,3))),$);
        #51=IFCCARTESIANPOINTLIST2D(((-5.,0.),(0.,5.),(5.,0.)))";
    assert_placed([clockwise, vertical], &[], [3.0, 4.0, 0.0], [0.8, -0.6]);
    let beside = "IFCCIRCLE(#53,5.); #53=IFCAXIS2PLACEMENT2D(#54,$); #54=IFCCARTESIANPOINT((6.,0.))";
    assert_placed([clockwise, beside], &[], [3.0, 4.0, 0.0], [0.8, -0.6]);
}

#[test]
fn a_doubtful_grid_placement_is_an_error() {
    for (curves, wanted) in [
        ([EAST, "IFCLINE(#13,#17)"], "bad-geometry"),
        ([CIRCLE, "IFCLINE(#10,#17)"], "bad-geometry"),
        ([CIRCLE, NORTH], "bad-geometry"),
        ([CIRCLE, CIRCLE], "bad-geometry"),
        ([EAST, "IFCPOLYLINE((#12,#12))"], "bad-geometry"),
        ([EAST, "IFCPOLYLINE((#12,#1))"], "bad-geometry"),
        ([EAST, "IFCOFFSETCURVE2D(#31,1.,.F.)"], "bad-geometry"),
        ([EAST, "IFCOFFSETCURVE2D(#15,6.,.F.)"], "bad-geometry"),
        ([EAST, "IFCELLIPSE(#14,2.,3.)"], "not-supported"),
        ([EAST, "IFCPCURVE($,$)"], "not-supported"),
    ] {
        assert_eq!(code(placed("IFC4", curves, &[])), wanted, "{curves:?}");
    }
    for (change, wanted) in [
        (("(#20),(#21),$);", "(#20),(#20),$);"), "bad-geometry"),
        (("(#20),(#21),$);", "(#20),(#20),$); #5=IFCGRID(ROOT,$,$,$,$,$,(#21),(#21),$);"), "bad-geometry"),
        (("((#20,#21),", "((#20),"), "bad-geometry"),
        (("#21),(0.,0.)", "#21),(0.)"), "bad-geometry"),
        (("(#40,$)", "(#40,#40)"), "bad-geometry"),
        (("$,#3,$", "$,#100,$"), "placement-cycle"),
        (("'A',#31", "'A',#77"), "dangling-reference"),
    ] {
        assert_eq!(code(placed("IFC4", [EAST, NORTH], &[change])), wanted, "{change:?}");
    }
}

#[test]
fn a_linear_placement_is_read_from_its_cartesian_position() -> Result<()> {
    let linear = |schema, arguments: &str| {
        placed(schema, [EAST, NORTH], &[("IFCGRIDPLACEMENT(#40,$)", &format!("IFCLINEARPLACEMENT({arguments})"))])
    };
    assert_eq!(linear("IFC4X1", "#30,$,$,#2")?.origin(), [40.0, 30.0, 2.0]);
    assert_eq!(linear("IFC4X2", "#3,#30,$,$,#2")?.origin(), [80.0, 60.0, 4.0]);
    assert_eq!(linear("IFC4X3_ADD2", "$,$,#2")?.origin(), [40.0, 30.0, 2.0]);
    assert_eq!(linear("IFC4X3_ADD2", "#3,$,#2")?.origin(), [80.0, 60.0, 4.0]);
    assert_eq!(code(linear("IFC4X3_ADD2", "#3,$,$")), "not-supported");
    assert_eq!(code(linear("IFC4X3_ADD2", "#30,$,#2")), "wrong-type");
    Ok(())
}
