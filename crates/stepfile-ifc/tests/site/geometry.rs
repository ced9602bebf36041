use crate::{assert_near, code, file, house, reread, with_site};
use std::f64::consts::PI;
use stepfile_ifc::ifc::*;
use stepfile_ifc::{Model, Release, Result};

/// A site in degrees whose one representation holds #100. #10 to #13 are the corners of a square of side 4.
fn shaped(identifier: &str, data: &str) -> Model {
    let base = format!(
        "#1=IFCSITE(ROOT,$,$,$,$,#2,$,$,$,$,$,$,$); #2=IFCPRODUCTDEFINITIONSHAPE($,$,(#3));
        #3=IFCSHAPEREPRESENTATION($,'{identifier}','Any',(#100));
        #4=IFCPROJECT(ROOT,'P',$,$,$,$,$,#5); #5=IFCUNITASSIGNMENT((#6));
        #6=IFCCONVERSIONBASEDUNIT($,.PLANEANGLEUNIT.,'degree',#7);
        #7=IFCMEASUREWITHUNIT(IFCREAL(0.0174532925199433),#8); #8=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);
        #10=IFCCARTESIANPOINT((0.,0.)); #11=IFCCARTESIANPOINT((4.,0.)); #12=IFCCARTESIANPOINT((4.,4.));
        #13=IFCCARTESIANPOINT((0.,4.)); #14=IFCPOLYLINE((#10,#13,#12,#11,#10)); #15=IFCAXIS2PLACEMENT2D(#10,$);
        #16=IFCCARTESIANPOINT((2.,2.)); #17=IFCAXIS2PLACEMENT2D(#16,$); #18=IFCCIRCLE(#17,1.);
        #19=IFCCARTESIANPOINTLIST3D(((0.,0.,0.),(4.,0.,0.),(4.,4.,0.),(0.,4.,0.),(1.,1.,0.),(2.,1.,0.),(1.,2.,0.)),$);"
    );
    file("IFC4X3_ADD2", &(base + data))
}

fn site(model: &Model) -> IfcSite<'_> {
    model.all().next().unwrap()
}

#[test]
fn footprints_have_their_area_and_perimeter() -> Result<()> {
    let quarter = |trims: &str, same: &str| {
        format!(
            "#100=IFCCOMPOSITECURVE((#20,#21),.F.); #20=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#22);
            #21=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,{same},#23); #22=IFCPOLYLINE((#13,#10,#11));
            #23=IFCTRIMMEDCURVE(#24,{trims},.UNSPECIFIED.); #24=IFCCIRCLE(#15,4.);"
        )
    };
    let sector = [4.0 * PI, 8.0 + 2.0 * PI];
    let arc = |corners: &str| {
        format!(
            "#100=IFCINDEXEDPOLYCURVE(#20,(IFCLINEINDEX((1,2)),IFCARCINDEX((2,3,1))),$);
            #20=IFCCARTESIANPOINTLIST2D(({corners}),$);"
        )
    };
    for (data, wanted) in [
        ("#100=IFCGEOMETRICCURVESET((#14));".into(), [16.0, 16.0]),
        ("#100=IFCGEOMETRICCURVESET((#18,#14));".into(), [16.0 - PI, 16.0 + 2.0 * PI]),
        (
            "#100=IFCGEOMETRICCURVESET((#18,#14,#20)); #20=IFCCIRCLE(#17,0.5);".into(),
            [16.0 - 0.75 * PI, 16.0 + 3.0 * PI],
        ),
        ("#100=IFCANNOTATIONFILLAREA(#14,(#18));".into(), [16.0 - PI, 16.0 + 2.0 * PI]),
        (
            "#100=IFCGEOMETRICCURVESET((#20,#21)); #20=IFCPOLYLINE((#10,#11,#12)); #21=IFCPOLYLINE((#10,#13,#12));"
                .into(),
            [16.0; 2],
        ),
        ("#100=IFCPOLYLINE((#10,#11,#12));".into(), [0.0; 2]),
        (quarter("(IFCPARAMETERVALUE(0.)),(IFCPARAMETERVALUE(90.)),.T.", ".T."), sector),
        (quarter("(#13),(#11),.F.", ".F."), sector),
        (quarter("(#11),(#13),.F.", ".T."), [12.0 * PI, 8.0 + 6.0 * PI]),
        (arc("(-1.,0.),(1.,0.),(0.6,0.8)"), [PI / 2.0, 2.0 + PI]),
        (arc("(0.,1.),(1.,0.),(0.,-1.)"), [0.75 * PI + 0.5, 2f64.sqrt() + 1.5 * PI]),
    ] {
        let footprint = site(&shaped("FootPrint", &data)).footprint()?.unwrap();
        assert_near([footprint.area(), footprint.perimeter()], wanted, 1e-4);
    }
    assert_eq!(code(site(&shaped("FootPrint", &quarter("(#11),(#13),.T.", ".F."))).footprint()), "bad-geometry");
    Ok(())
}

#[test]
fn mapped_items_scale_and_mirror() -> Result<()> {
    let data = "#100=IFCMAPPEDITEM(#20,#21); #20=IFCREPRESENTATIONMAP(#15,#22); #23=IFCDIRECTION((0.,-1.,0.));
        #21=IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM($,#23,#12,2.,$,3.,$);
        #22=IFCSHAPEREPRESENTATION($,'Body','Tessellation',(#24)); #24=IFCTRIANGULATEDFACESET(#19,$,$,((1,2,3)),$);";
    let model = shaped("Body", data);
    assert_eq!(site(&model).body()?.unwrap()[0].outer(), [[12.0, -8.0, 0.0], [12.0, 4.0, 0.0], [4.0, 4.0, 0.0]]);
    assert_eq!(site(&model).representation_items("body", Some("Tessellation"))?[0].view().id().get(), 24);
    assert!(site(&model).representation_items("Body", Some("Brep"))?.is_empty());
    assert_eq!(site(&model).footprint()?, None);
    Ok(())
}

#[test]
fn bodies_are_polygons() -> Result<()> {
    let shell =
        "#20=IFCCLOSEDSHELL((#21)); #21=IFCFACE((#22)); #22=IFCFACEBOUND(#23,.F.); #23=IFCPOLYLOOP((#10,#11,#12));";
    for (item, area) in [
        ("IFCFACETEDBREP(#20)", 8.0),
        ("IFCFACEBASEDSURFACEMODEL((#20))", 8.0),
        ("IFCSHELLBASEDSURFACEMODEL((#20))", 8.0),
        ("IFCTRIANGULATEDFACESET(#19,$,$,((1,2,3)),(5,6,7))", 0.5),
        ("IFCTRIANGULATEDIRREGULARNETWORK(#19,$,.F.,((1,2,3),(5,6,7)),$,(0,-1))", 8.0),
        ("IFCPOLYGONALFACESET(#19,$,(#30),$); #30=IFCINDEXEDPOLYGONALFACEWITHVOIDS((1,2,3,4),((5,6,7)))", 15.5),
    ] {
        let body = site(&shaped("Body", &format!("{shell}#100={item};"))).body()?.unwrap();
        assert_eq!(body.iter().map(|face| face.area()).sum::<f64>(), area, "{item}");
    }
    let wild = shaped("Body", "#100=IFCTRIANGULATEDFACESET(#19,$,$,((0,1,2)),$);");
    assert_eq!(code(site(&wild).body()), "bad-geometry");
    assert_eq!(code(house().get::<IfcWall>(49)?.body()), "not-supported");
    Ok(())
}

#[test]
fn a_survey_has_points_and_breaklines() -> Result<()> {
    let survey = site(&shaped("SurveyPoints", "#100=IFCGEOMETRICCURVESET((#16,#14,#12));")).survey_points()?.unwrap();
    assert_eq!((survey.points(), survey.breaklines()[0].len()), (&[[2.0, 2.0, 0.0], [4.0, 4.0, 0.0]][..], 5));
    Ok(())
}

#[test]
fn cycles_and_explosions_end() {
    let own = "#100=IFCMAPPEDITEM(#20,#21); #20=IFCREPRESENTATIONMAP(#15,#3);
        #21=IFCCARTESIANTRANSFORMATIONOPERATOR2D($,$,#10,$);";
    let round = "#100=IFCCOMPOSITECURVE((#20),.F.); #20=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#100);";
    let level = |id: u32| {
        let parent = if id < 150 { id + 2 } else { 18 };
        format!("#{id}=IFCCOMPOSITECURVE((#{0},#{0}),.F.); #{0}=IFCCOMPOSITECURVESEGMENT($,.T.,#{parent});", id + 1)
    };
    let doubling: String = (100..=150).step_by(2).map(level).collect();
    for (data, wanted) in [(own, "bad-geometry"), (round, "bad-geometry"), (&doubling, "limit-exceeded")] {
        assert_eq!(code(site(&shaped("FootPrint", data)).footprint()), wanted);
    }
}

#[test]
fn a_footprint_is_replaced_without_leftovers() -> Result<()> {
    let (outer, hole) = ([[0.0, 0.0], [9.0, 0.0], [0.0, 8.0]], [[1.0, 1.0], [3.0, 1.0], [1.0, 3.0]]);
    for &release in Release::ALL {
        let (mut model, id) = with_site(release)?;
        model.set_footprint(id, &[outer, hole])?;
        let count = model.document().len();
        model.set_footprint(id, &[hole, outer])?;
        assert_eq!((site(&reread(&model)?).footprint()?.unwrap().area(), model.document().len()), (34.0, count));
        assert!(model.set_footprint(id, &[[[0.0, 0.0], [1.0, 1.0]]]).is_err());
    }
    let mut model = house();
    model.set(152, "Representation", model.view(143).unwrap().id())?;
    model.set_footprint(152, &[outer])?;
    assert_near([model.get::<IfcProduct>(144)?.footprint()?.unwrap().perimeter()], [5000.0 * PI], 1e-4);
    Ok(())
}
