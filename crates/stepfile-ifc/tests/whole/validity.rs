//! Extracting and merging break no constraint or rule. The built-in schemas have only some of the WHERE rules, so for
//! the others these tests look at what the rule is about.

use super::*;

#[test]
fn any_instance_can_be_extracted_and_merged_back() {
    for model in [flat(&[]), house(&[])] {
        for instance in model.document().instances() {
            let part = part(&model, instance.id().get());
            assert_eq!(count(&merged([&part, &model]), "IfcRoot"), count(&model, "IfcRoot"), "{}", instance.id());
        }
    }
}

#[test]
fn a_shape_representation_brings_its_owner() {
    assert_eq!(count(&part(&flat(&[]), 31), "IfcWall"), 1);
    let shapes = "#70=IFCSHAPEREPRESENTATION(#10,'Box','BoundingBox',(#30));#71=IFCREPRESENTATIONMAP(#9,#70);
        #72=IFCSHAPEREPRESENTATION(#10,'Box','BoundingBox',(#30));#73=IFCSHAPEASPECT((#72),$,$,.T.,#32);";
    let model = flat_with('0', shapes);
    assert_eq!(["IfcRepresentationMap", "IfcWall"].map(|name| count(&part(&model, 70), name)), [1, 0]);
    assert_eq!(["IfcShapeAspect", "IfcWall"].map(|name| count(&part(&model, 72), name)), [1, 1]);
}

#[test]
fn what_a_rule_asks_for_comes_along() {
    let door_style = "#71=IFCDOORSTYLE('0style0000000000000000',#5,'D',$,$,(#70),$,$,.NOTDEFINED.,.WOOD.,.F.,.F.);";
    let rows = [
        (format!("#70=IFCDOORPANELPROPERTIES('0panel0000000000000000',#5,$,$,$,.SWINGING.,$,.LEFT.,$);{door_style}"), "IfcDoorStyle"),
        (
            "#70=IFCDOCUMENTREFERENCE('a.pdf',$,$);#71=IFCDOCUMENTINFORMATION('A','Plan',$,(#70),$,$,$,$,$,$,$,$,$,$,$,$,$);".into(),
            "IfcDocumentInformation",
        ),
        ("#70=IFCDIMENSIONCURVE($,(#63),$);#71=IFCLINEARDIMENSION((#70));".into(), "IfcDraughtingCallout"),
        ("#70=IFCGRIDAXIS($,$,.T.);#71=IFCGRID('0grid00000000000000000',#5,$,$,$,$,$,$,(#70),$);".into(), "IfcGrid"),
        (
            "#70=IFCMOVE('0move00000000000000000',#5,'M',$,$,'1',$,$,.F.,$,#13,#15,$);
             #71=IFCFURNISHINGELEMENT('0desk00000000000000000',#5,$,$,$,$,$,$);
             #72=IFCRELASSIGNSTOPROCESS('0moves0000000000000000',#5,$,$,(#71),$,#70,$);"
                .into(),
            "IfcFurnishingElement",
        ),
        (
            "#70=IFCDISTRIBUTIONPORT('0port00000000000000000',#5,$,$,$,$,$,$);
             #71=IFCRELCONNECTSPORTTOELEMENT('0ports0000000000000000',#5,$,$,#70,#34);"
                .into(),
            "IfcWall",
        ),
    ];
    for (added, needed) in rows {
        assert_eq!(count(&part(&flat_with('0', &added), 70), needed), 1, "{needed}");
    }
}

#[test]
fn an_elemented_wall_keeps_one_of_its_parts() {
    let model = file(
        "IFC4",
        "#1=IFCWALLELEMENTEDCASE('0wall00000000000000000',$,$,$,$,$,$,$,$);
         #2=IFCOPENINGELEMENT('0opening00000000000000',$,$,$,$,$,$,$,$);
         #3=IFCRELVOIDSELEMENT('0voids0000000000000000',$,$,$,#1,#2);
         #4=IFCMEMBER('0stud10000000000000000',$,$,$,$,$,$,$,$);#5=IFCMEMBER('0stud20000000000000000',$,$,$,$,$,$,$,$);
         #6=IFCRELAGGREGATES('0studs0000000000000000',$,$,$,#1,(#4,#5));",
    );
    assert_eq!(source(&part(&model, 2), 6), "#6=IFCRELAGGREGATES('0studs0000000000000000',$,$,$,#1,(#4));");
}

/// A project with one context. `axes` is its world coordinate system, which may use #4 and #5.
fn project(schema: &str, name: char, precision: &str, axes: &str) -> Model {
    let data = format!(
        "#1=IFCPROJECT('0{name}00000000000000000000',$,'P',$,$,$,$,(#2),$);
         #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'{name}',3,{precision},#3,$);#3={axes};
         #9=IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#2,$,.MODEL_VIEW.,$);"
    );
    file(schema, &data)
}

const AT_ORIGIN: &str = "IFCAXIS2PLACEMENT3D(#4,$,$);#4=IFCCARTESIANPOINT((0.,0.,0.))";
const SHIFTED: &str = "IFCAXIS2PLACEMENT3D(#4,$,$);#4=IFCCARTESIANPOINT((7.,0.,0.))";
const IN_PLAN: &str = "IFCAXIS2PLACEMENT2D(#4,$);#4=IFCCARTESIANPOINT((0.,0.))";
const TURNED: &str = "IFCAXIS2PLACEMENT2D(#4,#5);#4=IFCCARTESIANPOINT((0.,0.));#5=IFCDIRECTION((0.,1.))";

#[test]
fn contexts_with_different_precisions_share_their_coordinate_system() {
    // Without a precision, a context has 1.E-6 and its subcontext 1.E-5.
    for (first, second, axes) in [("1.E-5", "0.01", AT_ORIGIN), ("$", "$", AT_ORIGIN), ("1.E-5", "0.01", IN_PLAN)] {
        let both = merged([&project("IFC4", 'a', first, AT_ORIGIN), &project("IFC4", 'b', second, axes)]);
        assert_eq!(source(&both, 11), format!("#11=IFCGEOMETRICREPRESENTATIONCONTEXT($,'b',3,{second},#3,$);"));
        assert_eq!(["IfcPlacement", "IfcCartesianPoint"].map(|name| count(&both, name)), [1, 1]);
    }
}

#[test]
fn a_context_that_needs_its_own_coordinate_system_gets_the_first_precision() {
    let (both, notes) =
        merged_by(&Merger::new(), [&project("IFC4", 'a', "0.5", IN_PLAN), &project("IFC4", 'b', "0.01", AT_ORIGIN)]);
    assert_eq!(source(&both, 11), "#11=IFCGEOMETRICREPRESENTATIONCONTEXT($,'b',3,0.5,#12,$);");
    assert_has(&notes, "#2 of model 2 gets the precision 0.5");
}

#[test]
fn different_world_coordinate_systems_become_the_first() {
    for (schema, axes) in [("IFC4", TURNED), ("IFC4", SHIFTED), ("IFC4X3_ADD2", SHIFTED)] {
        let models = [project(schema, 'a', "0.5", AT_ORIGIN), project(schema, 'b', "0.01", axes)];
        let (both, notes) = merged_by(&Merger::new(), models.each_ref());
        assert_eq!(source(&both, 11), "#11=IFCGEOMETRICREPRESENTATIONCONTEXT($,'b',3,0.01,#3,$);");
        assert_has(&notes, "model 2 gets the world coordinate system of model 1");
    }
}

#[test]
fn the_first_context_stays_if_the_others_agree_only_with_it() {
    let model = file(
        "IFC4",
        "#1=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Unused',3,0.1,#4,$);
         #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,0.2,#4,$);#3=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Plan',3,0.1,#5,$);
         #4=IFCAXIS2PLACEMENT3D(#6,$,$);#5=IFCAXIS2PLACEMENT3D(#6,$,$);#6=IFCCARTESIANPOINT((0.,0.,0.));
         #7=IFCPROJECT('0project00000000000000',$,'P',$,$,$,$,(#2,#3),$);",
    );
    assert_eq!(count(&part(&model, 7), "IfcRepresentationContext"), 3);
}

#[test]
fn a_second_enumeration_of_one_name_is_renamed() {
    let with = |prefix, name: &str, value| {
        flat_with(prefix, &format!("#70=IFCPROPERTYENUMERATION('{name}',(IFCLABEL('{value}')),$);"))
    };
    let models =
        [with('0', "Status", 'a'), with('1', "Status", 'b'), with('2', "Status (2)", 'c'), with('3', "Status", 'b')];
    let all = merged(models.each_ref());
    let names: Vec<_> =
        all.all_named("IfcPropertyEnumeration").unwrap().map(|view| view.label("Name").unwrap()).collect();
    assert_eq!(names, ["Status", "Status (3)", "Status (2)"]);
    let longest = "n".repeat(255);
    assert_eq!(count(&merged([&with('0', &longest, 'a'), &with('1', &longest, 'b')]), "IfcPropertyEnumeration"), 2);
}

#[test]
fn applications_that_clash_become_the_first() {
    let made_by = |prefix: &str, application| flat(&[("'1','Draw','draw'", application), ("('0", prefix)]);
    let (renamed, newer) = (made_by("('1", "'1','Draw','other'"), made_by("('2", "'2','Draw','draw'"));
    assert_eq!(count(&merged([&flat(&[]), &renamed, &newer, &renamed]), "IfcApplication"), 1);
}

#[test]
fn the_second_of_two_objects_with_one_identifier_is_renamed() {
    let permit = "#70=IFCPERMIT('0permit000000000000000',#5,$,$,$,'P-1');";
    assert_has(&source(&merged([&flat_with('0', permit), &flat_with('1', permit)]), 140), "'P-1 (2)'");
    assert_eq!(count(&merged([&flat_with('0', permit), &flat_with('0', permit)]), "IfcPermit"), 1);
}

#[test]
fn relationships_that_a_parent_may_have_only_once_are_joined() {
    for (parent, entity, sides) in [
        ("IFCWALLTYPE('0parent000000000000000',#5,'T',$,$,$,$,$,$,.SHEAR.)", "IFCRELDEFINESBYTYPE", "(#72),#70"),
        ("IFCGROUP('0parent000000000000000',#5,'G',$,$)", "IFCRELASSIGNSTOGROUP", "(#72),$,#70"),
        ("IFCROOF('0parent000000000000000',#5,$,$,$,$,$,$,.FLAT_ROOF.)", "IFCRELAGGREGATES", "#70,(#72)"),
    ] {
        let with = |name: char| {
            let member = format!("#72=IFCWALL('0member{name}00000000000000',#5,$,$,$,$,$,$);");
            flat_with(
                '0',
                &format!("#70={parent};#71={entity}('0relation{name}000000000000',#5,'{name}',$,{sides});{member}"),
            )
        };
        let both = merged([&with('a'), &with('b')]);
        assert!(source(&both, 71).contains("(#72,#144)"), "{}", source(&both, 71));
    }
}

#[test]
fn relationships_that_may_have_only_one_member_stay_apart() {
    let with = |name: char| {
        let added = format!(
            "#70=IFCACTIONREQUEST('0control00000000000000',#5,$,$,$,'R');
             #71=IFCTASK('0task{name}0000000000000000',#5,'T',$,$,'{name}',$,$,.F.,$);
             #72=IFCRELASSIGNSTASKS('0tasks{name}000000000000000',#5,$,$,(#71),$,#70,$);"
        );
        flat_with('0', &added)
    };
    assert_eq!(count(&merged([&with('a'), &with('b')]), "IfcRelAssignsTasks"), 2);
}

#[test]
fn a_resource_is_not_shared_if_that_would_break_a_bound() {
    // The unused placements are equal, but the storey placements that they are relative to must each keep one product.
    let unused = "#70=IFCLOCALPLACEMENT(#12,#9);";
    let both = merged([&flat_with('0', unused), &flat_with('1', unused)]);
    let report = both.validate();
    let on_placements = report.diagnostics().iter().filter(|found| found.code() == "inverse-cardinality");
    assert_eq!(on_placements.map(|found| found.id().unwrap().get()).collect::<Vec<_>>(), [70]);

    let with_document = |prefix, name: &str| {
        let information = format!("#71=IFCDOCUMENTINFORMATION('{name}','Plan',$,(#70),$,$,$,$,$,$,$,$,$,$,$,$,$);");
        flat_with(prefix, &format!("#70=IFCDOCUMENTREFERENCE('a.pdf',$,$);{information}"))
    };
    assert_eq!(count(&merged([&with_document('0', "A"), &with_document('1', "B")]), "IfcDocumentReference"), 2);
}

#[test]
fn sharing_puts_no_duplicate_into_a_set() {
    let twins = "#70=IFCSURFACESTYLE('Red',.BOTH.,(#61));#71=IFCPRESENTATIONSTYLEASSIGNMENT((#62,#70));";
    assert_eq!(count(&merged([&flat(&[]), &flat_with('1', twins)]), "IfcSurfaceStyle"), 2);
}

#[test]
fn each_inverse_is_counted_by_itself() {
    let connected = |name: char, ports: &str| {
        let data = format!(
            "#1=IFCDISTRIBUTIONPORT('0port00000000000000000',$,$,$,$,$,$,$,$,$);
             #2=IFCDISTRIBUTIONPORT('0port{name}0000000000000000',$,$,$,$,$,$,$,$,$);
             #3=IFCRELCONNECTSPORTS('0link{name}0000000000000000',$,$,$,{ports},$);"
        );
        file("IFC4", &data)
    };
    assert_eq!(count(&merged([&connected('a', "#1,#2"), &connected('b', "#2,#1")]), "IfcRelConnectsPorts"), 2);
    assert_refused([&connected('a', "#1,#2"), &connected('b', "#1,#2")], "each with another IfcRelConnectsPorts");
}

#[test]
fn a_relationship_that_cannot_be_read_is_refused() {
    let damaged = flat(&[("0defines", "1defines"), ("(#24,#34),#53", "(#24,#34),#99")]);
    assert_refused([&flat(&[]), &damaged], "model 2 cannot be merged, because a relationship cannot be read");
}
