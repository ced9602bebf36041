//! Equal resources are written once.

use crate::common::{self, assert_valid, house, model, text_of};
use crate::{assert_has, assert_refused, assert_same};
use stepfile_ifc::optimize::share_resources;
use stepfile_ifc::{Model, Options, Release};

/// The ids that go. Each result must say the same, be no longer, and have nothing left to share.
#[track_caller]
fn dropped(old: &Model) -> Vec<u64> {
    let new = share_resources(old).unwrap();
    assert_same(old, &new);
    assert!(text_of(&new).len() <= text_of(old).len());
    assert_eq!(text_of(&share_resources(&new).unwrap()), text_of(&new));
    let ids = old.document().instances().map(|instance| instance.id());
    ids.filter(|&id| !new.document().contains(id)).map(|id| id.get()).collect()
}

/// Two equal circles, `#5` and `#6`, each in a representation of its own.
const CIRCLES: &str = "#1=IFCCARTESIANPOINT((0.,1.));\n#2=IFCCARTESIANPOINT((-0.0,10.E-1));
    #3=IFCAXIS2PLACEMENT2D(#1,$);\n#4=IFCAXIS2PLACEMENT2D(#2,$);\n#5=IFCCIRCLE(#3,2.);\n#6=IFCCIRCLE(#4,2.);
    #7=IFCSHAPEREPRESENTATION($,$,$,(#5)); #8=IFCSHAPEREPRESENTATION($,'#6',$,( #6 ));";

#[test]
fn equal_values_are_shared_to_a_fixed_point_and_other_bytes_stay() {
    for release in Release::ALL {
        let circles = model(release.schema_name(), CIRCLES);
        assert_eq!(dropped(&circles), [2, 4, 6]);
        assert_has(&share_resources(&circles).unwrap(), "'#6',$,( #5 ));");
    }
    assert_eq!(dropped(&model("IFC4", &CIRCLES.replace("#4,2.", "#4,2.0000000000000004"))), [2, 4]);
    assert_eq!(dropped(&model("IFC4", &CIRCLES.replace("#1", "#100"))), [100, 4, 6]);
}

#[test]
fn a_real_model_stays_valid() {
    dropped(&house());
    assert_valid(&share_resources(&house()).unwrap());
}

#[test]
fn an_item_that_something_describes_keeps_its_identity() {
    for description in [
        "#9=IFCSTYLEDITEM(#6,(),$);",
        "#9=IFCSTYLEDITEM(#6,(),$); #10=IFCSTYLEDITEM(#5,(),$);",
        "#9=IFCPRESENTATIONLAYERASSIGNMENT('L',$,(#5),$);",
        "#9=IFCSHAPEASPECT((#8),'Handle',$,.T.,$);",
        "#9=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(1.),$,$,$,#6);",
        "#9=IFCVENDORNOTE(#6);",
        "#9=(IFCREPRESENTATIONITEM()IFCSTYLEDITEM(#6,(),$));",
    ] {
        assert_eq!(dropped(&model("IFC4X3_ADD2", &[CIRCLES, description].concat())), [2, 4], "{description}");
    }
    let anchored = common::file("IFC4", CIRCLES).replace("DATA;", "ANCHOR;<a>=(#6);ENDSEC;DATA;");
    assert_eq!(dropped(&Model::from_bytes(anchored).unwrap()), [2, 4]);
}

#[test]
fn a_list_without_repeats_keeps_its_members_apart() {
    assert_eq!(dropped(&model("IFC4", &[CIRCLES, "#9=IFCGEOMETRICSET((#5,#6));"].concat())), [2, 4]);
    let points = "#1=IFCCARTESIANPOINT((0.,0.)); #2=IFCCARTESIANPOINT((1.,0.)); #3=IFCCARTESIANPOINT((0.,0.));
        #4=IFCCARTESIANPOINT((0.,0.)); #5=IFCPOLYLINE((#1,#2,#4));";
    assert_eq!(dropped(&model("IFC4", &[points, "#6=IFCPOLYLOOP((#1,#2,#3));"].concat())), [4]);
    assert_eq!(dropped(&model("IFC4", &[points, "#6=IFCPOLYLOOP((#1,#3)); #7=IFCPOLYLOOP((#4,#3));"].concat())), [4]);
}

#[test]
fn properties_are_shared_as_far_as_the_inverse_attributes_allow() {
    let data = "#1=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('x'),$); #2=IFCPROPERTYSINGLEVALUE('A',$,IFCLABEL('x'),$);
        #3=IFCPROPERTYSINGLEVALUE('A',$,IFCTEXT('x'),$); #4=IFCCOMPLEXPROPERTY('C',$,'u',(#1));
        #5=IFCCOMPLEXPROPERTY('C',$,'u',(#2)); #6=IFCPROPERTYSET(G,$,'S',$,(#4,#3)); #7=IFCPROPERTYSET(G,$,'S',$,(#5));";
    assert_eq!(dropped(&model("IFC4", data)), [2, 5]);
    // In IFC2X3, a property is a part of at most one complex property.
    assert_eq!(dropped(&model("IFC2X3", data)), [0; 0]);
    let dependent = [data, "#8=IFCPROPERTYDEPENDENCYRELATIONSHIP($,$,#1,#2,$);"].concat();
    assert_eq!(dropped(&model("IFC4", &dependent)), [0; 0]);
}

#[test]
fn what_has_an_identity_is_never_shared() {
    for (twin, user) in [
        ("IFCLOCALPLACEMENT($,$)", "IFCWALL(G,$,$,$,$,#,$,$,$)"),
        ("IFCSHAPEREPRESENTATION($,$,$,())", "IFCPRODUCTDEFINITIONSHAPE($,$,(#))"),
        ("IFCGRIDAXIS('A',$,.T.)", "IFCGRID(G,$,$,$,$,$,$,(#),(),$,$)"),
        ("IFCVERTEX()", "IFCEDGE(#,$)"),
        ("IFCMATERIAL('Brick',$,$)", "IFCMATERIALLIST((#))"),
        ("IFCCURVESEGMENT($,$,$,$,$)", "IFCCOMPOSITECURVE((#),.F.)"),
    ] {
        let data = format!("#1={twin};#2={twin};#3={};#4={};", user.replace('#', "#1"), user.replace('#', "#2"));
        assert_eq!(dropped(&model("IFC4X3_ADD2", &data)), [0; 0], "{twin}");
    }
}

#[test]
fn an_unused_copy_of_a_value_goes_and_is_no_difference() {
    let unused = "#9=IFCCIRCLE(#4,2.); #10=IFCDIRECTION((1.,0.)); #11=IFCDIRECTION((1.,0.));
        #12=IFCMATERIAL('Brick',$,$); #13=IFCMATERIAL('Brick',$,$);";
    let old = model("IFC4", &[CIRCLES, unused].concat());
    assert_eq!(dropped(&old), [2, 4, 6, 9, 11]);
    let mut new = old.clone();
    new.remove_all([10, 11, 13].map(stepfile_ifc::Id::new)).unwrap();
    assert_eq!(stepfile_ifc::diff::compare(&old, &new).removed().len(), 3);
}

#[test]
fn long_chains_cycles_and_dangling_references_do_no_harm() {
    let link = |id: u64| format!("#{id}=IFCOFFSETCURVE2D(#{},1.,.F.);", id + 2);
    let chains: String = (1..=20_000).map(link).collect();
    let ends =
        "#20001=IFCLINE($,$); #20002=IFCLINE($,$); #30000=IFCEDGECURVE($,$,#1,$); #30001=IFCEDGECURVE($,$,#2,$);";
    let model_of_chains = model("IFC4", &[&chains, ends].concat());
    assert_eq!(share_resources(&model_of_chains).unwrap().document().len(), 10_003);

    let faulty = "#1=IFCOFFSETCURVE2D(#2,1.,.F.); #2=IFCOFFSETCURVE2D(#1,1.,.F.); #3=IFCLINE(#98,$); #4=IFCLINE(#99,$);
        #5=IFCEDGECURVE($,$,#3,$); #6=IFCEDGECURVE($,$,#4,$);";
    assert_eq!(dropped(&model("IFC4", faulty)), [0; 0]);
    let twice = Options::new().recover(true).parse_owned(common::file("IFC4", &CIRCLES.repeat(2)));
    assert_refused(share_resources(&Model::from_document(twice.unwrap())), "has errors");
    assert_refused(share_resources(&model("OTHER", CIRCLES)), "IFC model");
    assert_refused(share_resources(&model("IFC4", "#1=IFCLINE(#2 #3);")), "has errors");
}

#[test]
fn a_diff_tells_dangling_references_apart() {
    let wall = |placement: &str| model("IFC4", &format!("#1=IFCWALL(G,$,$,$,$,{placement},$,$,$);"));
    let diff = stepfile_ifc::diff::compare(&wall("#98"), &wall("#99")).to_string();
    assert!(diff.contains(r##"placement: "#98" → "#99""##), "{diff}");
    assert_same(&wall("#98"), &wall("#98"));
}
