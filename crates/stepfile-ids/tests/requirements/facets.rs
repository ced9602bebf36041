//! Every facet but the property facet, and the cardinality of specifications.

use crate::*;

fn typed_entity(name: &str, predefined_type: &str) -> String {
    facet("entity", &[("name", name), ("predefinedType", predefined_type)])
}

#[test]
fn an_entity_matches_without_its_subtypes() {
    let model = model(
        "#1=IFCWALL(G,$,$,$,$,$,$,$); #2=IFCWALLSTANDARDCASE(G,$,$,$,$,$,$,$); #3=IFCSLAB(G,$,$,$,$,$,$,$);
        #4=(IFCNAMEDUNIT(*,.MASSUNIT.)IFCSIUNIT($,.GRAM.));",
    );
    assert_eq!(selected(&model, &entity("IFCWALL")), [1]);
    assert_eq!(selected(&model, &entity("@pattern=IFCWALL.*")), [1, 2]);
    assert_eq!(selected(&model, &entity("@enumeration=IFCSLAB@enumeration=IFCWALL")), [1, 3]);
    assert_eq!(selected(&model, &entity("IFCBRIDGE")), NONE);
    assert_eq!(selected(&model, &(entity("IFCSIUNIT") + &attribute("Name", "GRAM"))), [4]);
    let walls = entity("@pattern=IFCWALL.*");
    assert_eq!(findings(&model, &walls, &entity("IFCWALL")), [(2, "IFCWALLSTANDARDCASE".into())]);
    assert_eq!(failing(&model, &walls, &with_cardinality("prohibited", &entity("IFCWALL"))), [1]);
    assert_eq!(failing(&model, &walls, &with_cardinality("optional", &typed_entity("IFCWALL", "SHEAR"))), [1]);
}

#[test]
fn the_predefined_type_comes_from_the_type_object_first() {
    let model = model(
        "#1=IFCWALL(G,$,$,$,$,$,$,.SHEAR.); #2=IFCWALL(G,$,$,'Cob',$,$,$,.USERDEFINED.); #3=IFCWALL(G,$,$,$,$,$,$,$);
        #4=IFCWALL(G,$,$,$,$,$,$,.SHEAR.); #5=IFCWALL(G,$,$,$,$,$,$,.SHEAR.);
        #10=IFCWALLTYPE(G,$,$,$,$,$,$,'Straw',.USERDEFINED.); #11=IFCRELDEFINESBYTYPE(G,$,$,(#4),#10);
        #12=IFCWALLTYPE(G,$,$,$,$,$,$,$,.NOTDEFINED.); #13=IFCRELDEFINESBYTYPE(G,$,$,(#5),#12);",
    );
    assert_eq!(selected(&model, &typed_entity("IFCWALL", "SHEAR")), [1, 5]);
    assert_eq!(selected(&model, &typed_entity("IFCWALL", "USERDEFINED")), [2, 4]);
    assert_eq!(selected(&model, &typed_entity("IFCWALL", "@pattern=Cob|Straw")), [2, 4]);
    let found = findings(&model, &entity("IFCWALL"), &typed_entity("IFCWALL", "SHEAR"));
    assert_eq!(found[0].1, "IFCWALL of predefined type Cob");
    assert_eq!(found[1].1, "IFCWALL without a predefined type");
}

#[test]
fn a_general_element_of_ifc2x3_is_also_known_by_its_type() {
    let data = "#1=IFCFLOWTERMINAL(G,$,$,$,$,$,$); #2=IFCFLOWTERMINAL(G,$,$,$,$,$,$); #3=IFCFLOWSEGMENT(G,$,$,$,$,$,$);
        #4=IFCAIRTERMINALTYPE(G,$,$,$,$,$,$,$,.GRILLE.); #5=IFCRELDEFINESBYTYPE(G,$,$,(#1,#3),#4);";
    let old = model_in("IFC2X3", data);
    assert_eq!(selected(&old, &entity("IFCAIRTERMINAL")), [1]);
    assert_eq!(selected(&old, &typed_entity("IFCAIRTERMINAL", "GRILLE")), [1]);
    assert_eq!(selected(&old, &entity("IFCLAMP")), NONE);
    assert_eq!(failing(&old, &entity("IFCFLOWTERMINAL"), &entity("IFCAIRTERMINAL")), [2]);
    assert_eq!(selected(&model(data), &entity("IFCAIRTERMINAL")), NONE);
}

#[test]
fn an_attribute_is_unset_empty_right_or_wrong() {
    let model = model(
        "#1=IFCWALL(G,$,$,$,$,$,$,$); #2=IFCWALL(G,'',$,$,$,$,$,$); #3=IFCWALL(G,'Tür',$,$,$,$,$,$);
        #4=IFCWALL(G,'tür','Tür',$,$,$,$,$);",
    );
    for (cardinality, value, expected) in [
        ("required", "", &[1, 2][..]),
        ("required", "Tür", &[1, 2, 4]),
        ("required", "@length=3", &[1, 2]),
        ("required", "@pattern=.*", &[1, 2]),
        ("required", "@minLength=4", &[1, 2, 3, 4]),
        ("required", "@maxLength=3@pattern=x@pattern=t.*", &[1, 2, 3]),
        ("optional", "Tür", &[2, 4]),
        ("prohibited", "", &[2, 3, 4]),
        ("prohibited", "Tür", &[3]),
    ] {
        let requirement = with_cardinality(cardinality, &attribute("Name", value));
        assert_eq!(failing(&model, &entity("IFCWALL"), &requirement), expected, "{cardinality} {value}");
    }
    let either = attribute("@enumeration=Name@enumeration=Description", "Tür");
    assert_eq!(selected(&model, &either), [3, 4]);
    assert_eq!(findings(&model, &entity("IFCWALL"), &either)[1].1, "\"\" in Name and no value in Description");
    let found = findings(&model, &entity("@pattern=IFCPROJECT|IFCWALL"), &attribute("Tag", ""));
    assert_eq!(found[4].1, "no such attribute in IfcProject");
}

#[test]
fn attributes_are_compared_by_their_type_and_in_si() {
    let model = model(
        "#1=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,.ELEMENT.,2900.); #2=IFCTASK(G,$,$,$,$,$,$,$,.F.,7,#3,$);
        #3=IFCTASKTIME($,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$,$); #4=IFCMATERIALLAYER($,1.,.U.,$,$,$,$);
        #5=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.); #6=IFCPROJECTEDCRS('x',$,$,$,$,$,#5);
        #7=IFCMAPCONVERSION(#6,#6,503708.,0.,0.,$,$,$); #8=IFCQUANTITYLENGTH('x',$,#5,3.,$); #9=IFCMATERIALLIST(());",
    );
    for (name, value, expected) in [
        ("Elevation", "2.9", &[1][..]),
        ("Elevation", "2900", &[]),
        ("CompositionType", "ELEMENT", &[1]),
        ("IsMilestone", "false", &[2]),
        ("IsMilestone", "true", &[]),
        ("Priority", "7", &[2]),
        ("Priority", "@minExclusive=7", &[]),
        ("TaskTime", "", &[2]),
        ("IsVentilated", "", &[]),
        ("Materials", "", &[]),
        ("Eastings", "503708", &[7]),
        ("LengthValue", "3", &[8]),
    ] {
        assert_eq!(selected(&model, &attribute(name, value)), expected, "{name} {value}");
    }
    let found = findings(&model, &entity("IFCBUILDINGSTOREY"), &attribute("Elevation", "3"));
    assert_eq!(found[0].1, "2.9 in SI units (2900 in the file)");
}

#[test]
fn classifications_match_broader_codes_and_are_overridden_by_system() {
    let classification = |system, value| facet("classification", &[("value", value), ("system", system)]);
    let new = model(
        "#1=IFCWALL(G,$,$,$,$,$,$,$); #2=IFCWALL(G,$,$,$,$,$,$,$); #3=IFCWALL(G,$,$,$,$,$,$,$); #4=IFCMATERIAL('m',$,$);
        #5=IFCWALLTYPE(G,$,$,$,$,$,$,$,.SHEAR.); #6=IFCRELDEFINESBYTYPE(G,$,$,(#1,#2),#5);
        #10=IFCCLASSIFICATION($,$,$,'A',$,$,$); #11=IFCCLASSIFICATIONREFERENCE($,'1',$,#10,$,$);
        #12=IFCCLASSIFICATIONREFERENCE($,'1.1',$,#11,$,$); #13=IFCCLASSIFICATIONREFERENCE($,'2',$,#10,$,$);
        #14=IFCCLASSIFICATION($,$,$,'B',$,$,$); #15=IFCRELASSOCIATESCLASSIFICATION(G,$,$,(#5),#12);
        #16=IFCRELASSOCIATESCLASSIFICATION(G,$,$,(#5),#14); #17=IFCRELASSOCIATESCLASSIFICATION(G,$,$,(#2),#13);
        #18=IFCEXTERNALREFERENCERELATIONSHIP($,$,#13,(#4)); #19=IFCDOCUMENTREFERENCE($,'2',$,$,$);
        #20=IFCEXTERNALREFERENCERELATIONSHIP($,$,#19,(#4));",
    );
    assert_eq!(selected(&new, &classification("A", "1")), [1, 5]);
    assert_eq!(selected(&new, &classification("A", "2")), [2, 4]);
    assert_eq!(selected(&new, &classification("B", "")), [1, 2, 5]);
    assert_eq!(selected(&new, &classification("B", "2")), NONE);
    let walls = entity("IFCWALL");
    assert_eq!(failing(&new, &walls, &with_cardinality("optional", &classification("A", "1.1"))), [2]);
    assert_eq!(failing(&new, &walls, &with_cardinality("prohibited", &classification("A", "1.1"))), [1]);
    let found = findings(&new, &walls, &classification("A", "1"));
    assert_eq!(found, [(2, "\"2\" in \"A\" and no code in \"B\"".into()), (3, "none".into())]);
    let old = model_in(
        "IFC2X3",
        "#1=IFCMATERIAL('m'); #2=IFCCLASSIFICATION('s','e',$,'A'); #3=IFCCLASSIFICATIONREFERENCE($,'1',$,#2);
        #4=IFCMATERIALCLASSIFICATIONRELATIONSHIP((#3),#1);",
    );
    assert_eq!(selected(&old, &classification("A", "1")), [1]);
}

#[test]
fn a_material_matches_by_any_name_or_category_on_the_way() {
    let walls: String = (1..=7).map(|id| format!("#{id}=IFCWALL(G,$,$,$,$,$,$,$);")).collect();
    let model = model(
        &(walls
            + "#10=IFCMATERIAL('Oak',$,'wood'); #11=IFCMATERIALLAYER(#10,1.,$,'Lining',$,'inner',$);
        #12=IFCMATERIALLAYERSET((#11),'Stud',$); #13=IFCMATERIALLAYERSETUSAGE(#12,.AXIS2.,.POSITIVE.,0.,$);
        #14=IFCMATERIALPROFILE('Post',$,#10,$,$,'frame'); #15=IFCMATERIALPROFILESET('Posts',$,(#14),$);
        #16=IFCMATERIALPROFILESETUSAGE(#15,$,$); #17=IFCMATERIALCONSTITUENT('Leaf',$,#10,$,'door');
        #18=IFCMATERIALCONSTITUENTSET('Parts',$,(#17)); #19=IFCMATERIALLIST((#10));
        #20=IFCMATERIALCONSTITUENTSET($,$,$); #21=IFCMATERIALPROFILESETUSAGETAPERING(#15,$,$,#15,$);
        #22=IFCWALLTYPE(G,$,$,$,$,$,$,$,.SHEAR.); #23=IFCRELDEFINESBYTYPE(G,$,$,(#4,#5),#22);
        #30=IFCRELASSOCIATESMATERIAL(G,$,$,(#1),#13); #31=IFCRELASSOCIATESMATERIAL(G,$,$,(#2),#16);
        #32=IFCRELASSOCIATESMATERIAL(G,$,$,(#3),#18); #33=IFCRELASSOCIATESMATERIAL(G,$,$,(#22),#19);
        #34=IFCRELASSOCIATESMATERIAL(G,$,$,(#5),#20); #35=IFCRELASSOCIATESMATERIAL(G,$,$,(#7),#21);"),
    );
    let material = |value| facet("material", &[("value", value)]);
    for (values, expected) in [
        ("Oak wood", &[1, 2, 3, 4, 7, 22][..]),
        ("Lining inner Stud", &[1]),
        ("Post frame Posts", &[2, 7]),
        ("Leaf door Parts", &[3]),
    ] {
        values.split(' ').for_each(|value| assert_eq!(selected(&model, &material(value)), expected, "{value}"));
    }
    let walls = entity("IFCWALL");
    assert_eq!(findings(&model, &walls, "<material/>"), [(6, "none".into())]);
    let found = findings(&model, &walls, &with_cardinality("optional", &material("Oak")));
    assert_eq!(found, [(5, "a material without a name".into())]);
    let found = findings(&model, &walls, &with_cardinality("prohibited", &material("Stud")));
    assert_eq!(found, [(1, "\"Stud\", \"Lining\", \"inner\", \"Oak\" and \"wood\"".into())]);
}

#[test]
fn part_of_follows_one_relation_or_all_of_them() {
    let model = model(
        "#1=IFCBUILDING(G,$,$,$,$,$,$,$,$,$,$); #2=IFCBUILDINGSTOREY(G,$,$,$,$,$,$,$,$); #3=IFCWALL(G,$,$,$,$,$,$,.SHEAR.);
        #4=IFCOPENINGELEMENT(G,$,$,$,$,$,$,$); #5=IFCDOOR(G,$,$,$,$,$,$,$,$,$,$,$); #6=IFCSENSOR(G,$,$,$,$,$,$,$);
        #7=IFCSYSTEM(G,$,$,$); #8=IFCSPACE(G,$,$,$,$,$,$,$,$,$);
        #10=IFCRELAGGREGATES(G,$,$,#1,(#2)); #11=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,(#3),#2);
        #12=IFCRELVOIDSELEMENT(G,$,$,#3,#4); #13=IFCRELFILLSELEMENT(G,$,$,#4,#5); #14=IFCRELNESTS(G,$,$,#5,(#6));
        #15=IFCRELASSIGNSTOGROUP(G,$,$,(#6,#7),$,#7); #16=IFCRELAGGREGATES(G,$,$,#2,(#8));",
    );
    let part_of = |relation: &str, parent: String| {
        format!("<partOf relation='{relation}'>{parent}</partOf>").replace(" relation=''", "")
    };
    for (relation, parent, expected) in [
        ("", entity("IFCBUILDING"), &[2, 3, 4, 5, 6, 8][..]),
        ("IFCRELAGGREGATES", entity("IFCBUILDING"), &[2, 8]),
        ("IFCRELCONTAINEDINSPATIALSTRUCTURE", entity("IFCBUILDINGSTOREY"), &[3]),
        ("IFCRELVOIDSELEMENT IFCRELFILLSELEMENT", typed_entity("IFCWALL", "SHEAR"), &[4, 5]),
        ("IFCRELNESTS", entity("IFCDOOR"), &[6]),
        ("IFCRELASSIGNSTOGROUP", entity("IFCSYSTEM"), &[6]),
    ] {
        assert_eq!(selected(&model, &part_of(relation, parent)), expected, "{relation}");
    }
    let found = findings(&model, &entity("IFCWALL"), &part_of("", entity("IFCSPACE")));
    assert_eq!(found[0].1, "IFCBUILDINGSTOREY #2 and IFCBUILDING #1");
    let found = findings(&model, &entity("IFCDOOR"), &with_cardinality("prohibited", &part_of("", entity("IFCWALL"))));
    assert_eq!(found[0].1, "IFCWALL #3");
}

#[test]
fn a_specification_requires_allows_or_prohibits_its_elements() {
    let model = model("#1=IFCWALL(G,$,$,$,$,$,$,$);");
    let optional = specification(&entity("IFCWALL"), "");
    let all = [optional.replace("'0'", "'1'"), optional.replace("unbounded", "0"), optional].concat();
    let ids = Ids::from_bytes(file(&(all.clone() + &all.replace("IFCWALL", "IFCSLAB")))).unwrap();
    let report = ids.check(&model).unwrap();
    let outcomes = Vec::from_iter(report.outcomes());
    let statuses: Vec<_> = outcomes.iter().map(|outcome| outcome.status().to_string()).collect();
    assert_eq!(statuses, ["pass", "fail", "pass", "fail", "pass", "pass"]);
    let failure = outcomes[1].failures().next().unwrap();
    assert_eq!(failure.reasons()[0].to_string(), "expected no element with entity IFCWALL; found this one");
    assert_eq!(outcomes[3].messages(), ["expected at least one element with entity IFCSLAB; found none"]);
    assert_eq!(format!("{failure:?}"), "IfcWall #1 fails \"s\"");
    assert!(format!("{report:?}").contains("\"s\": fail, 1 of 1 fail"));
}

#[test]
fn results_are_in_file_order_across_batches() {
    let wall = |id: u64| format!("#{id}=IFCWALL(G,'{}',$,$,$,$,$,$);", id % 3);
    let model = model(&(1000..3000).rev().map(wall).collect::<String>());
    let expected: Vec<_> = (1000..3000).rev().filter(|id| id % 3 != 0).collect();
    assert_eq!(failing(&model, &entity("IFCWALL"), &attribute("Name", "0")), expected);
}
