use crate::{LAYERS, assert_refused, house, model, selected};

#[test]
fn each_kind_of_step_selects_what_it_says() {
    let model = house();
    for (query, wanted) in [
        ("#27", &[27][..]),
        ("2h9HDdgUwC7jt9GYiXHtfW", &[27]),
        ("ifcbuildingstorey, IfcSite", &[27, 41, 110]),
        ("IfcSpatialElement, !IfcBuildingStorey, ! #27", &[35, 104]),
        ("IfcRoad", &[]),
        ("Name=Attic + IfcSite", &[27, 110]),
        (r#"IfcWall, Name="East wall""#, &[60]),
        ("IfcWall, Name=/.*gable/, Name!*=West", &[121]),
        ("IfcWall, Name=/gable/", &[]),
        ("IfcBuildingStorey, Elevation>=3000", &[110]),
        ("IfcBuildingStorey, Elevation=0.0, LongName=NULL", &[41]),
        ("IfcWall, PredefinedType!=SOLIDWALL", &[93]),
        ("IfcWall, Pset_WallCommon.IsExternal=FALSE", &[93]),
        (r#"IfcWall, /Pset_.*Common/.FireRating="REI 90""#, &[60]),
        ("IfcSite, Pset_SiteCommon.TotalArea>700.5", &[27]),
        ("IfcWall, type=NULL", &[93]),
        ("IfcWall, material=Brick, location=Attic", &[121, 132]),
        ("classification=VEG-1, Name*=Apple", &[144]),
        (r#"IfcSpace, parent="Ground floor", location=House"#, &[104]),
    ] {
        let got: Vec<_> = model.select(query).unwrap().iter().map(|view| view.id().get()).collect();
        assert_eq!(got, wanted, "{query}");
    }
}

#[test]
fn a_typing_error_gets_a_suggestion_or_a_column() {
    let model = house();
    for (query, wanted) in [
        ("IfcWal", "did you mean `IfcWall`?"),
        ("Wall", "did you mean `IfcWall`?"),
        ("IfcWall, Nmae=x", "did you mean `Name`?"),
        ("IfcWall, materail=x", "did you mean `material`?"),
        ("IfcWall, Name=East wall", "at column 20"),
        ("IfcWall, Name=/(/", "regular expression"),
        ("IfcWall,", "at column 9"),
    ] {
        let refusal = model.select(query).unwrap_err().to_string();
        assert!(refusal.contains(wanted), "{query}: {refusal}");
    }
}

/// Three walls on the storey `R+1`. The type of #10 is SOLIDWALL.
const WALLS: &str = r"
#1=IFCBUILDINGSTOREY(G,$,'R+1',$,$,$,$,$,$,-1.5);#2=IFCRELCONTAINEDINSPATIALSTRUCTURE(G,$,$,$,(#10,#11,#12),#1);
#10=IFCWALL(G,$,'A+',$,$,$,$,'C:\\',.NOTDEFINED.);#11=IFCWALL(G,$,'A',$,'Screen',$,$,'+3',.USERDEFINED.);
#12=IFCWALL(G,$,'nan',$,$,$,$,$,.NOTDEFINED.);#13=IFCWALLTYPE(G,$,'T',$,$,$,$,$,$,.SOLIDWALL.);
#14=IFCRELDEFINESBYTYPE(G,$,$,$,(#10),#13);#15=IFCRELDEFINESBYPROPERTIES(G,$,$,$,(#11),#16);
#16=IFCPROPERTYSET(G,$,'Rev1.2',$,(#17,#18,#19));#17=IFCPROPERTYSINGLEVALUE('No.',$,IFCINTEGER(9007199254740993),$);
#18=IFCPROPERTYSINGLEVALUE('U+V',$,IFCREAL(1000.),$);#19=IFCPROPERTYSINGLEVALUE('On',$,IFCBOOLEAN(.T.),$);";

#[test]
fn a_plus_is_part_of_a_value_unless_a_chain_must_follow() {
    let model = model("IFC4", WALLS);
    for (query, wanted) in [
        ("IfcWall, location=R+1", &[10, 11, 12][..]),
        ("IfcWall, location=R+2", &[]),
        ("Name=A+", &[10]),
        ("Name=A+, IfcWallType", &[10, 13]),
        ("Name=A+ + #13 +", &[10, 13]),
        ("Name=A+ IfcWallType", &[11, 13]),
        ("Name=A+Name=T", &[11, 13]),
        ("Name=A++Name = T", &[10, 13]),
        ("IfcWallType+IfcBuildingStorey", &[1, 13]),
        ("Tag=+3", &[11]),
        ("Rev1.2.U+V=1e+3, Rev1.2.U+V>+.5", &[11]),
        ("Elevation=-1.5, Elevation<-1", &[1]),
    ] {
        assert_eq!(selected(&model, query), wanted, "{query}");
    }
    for query in ["Name=A+IfcWall", "Name=A+#1", "Name=A+0000000000000000000001"] {
        assert_refused(model.select(query), "ambiguous");
    }
    for query in ["IfcWall, Tag=1,2", "IfcWall, location=R +1"] {
        assert_refused(model.select(query), "or else write #");
    }
}

#[test]
fn comments_quotes_and_numbers_are_read_exactly() {
    let model = model("IFC4", WALLS);
    for (query, wanted) in [
        ("/* a, b */ IfcWall/* + */, Name /**/ = A/* c */ /* , Tag=x */", &[11][..]),
        (r#"Tag=C:\, Tag!="C:\\""#, &[10]),
        ("Rev1.2.No.=9007199254740993", &[11]),
        ("Rev1.2.No.=9007199254740992", &[]),
        (r#""Rev1.2".On=true, /Rev/.On=1, /Rev/.On!=0"#, &[11]),
        ("Tag<=3, Tag>2.5", &[11]),
        ("IfcWall, Name>=nan", &[12]),
    ] {
        assert_eq!(selected(&model, query), wanted, "{query}");
    }
    assert_refused(model.select("IfcWall /* open"), "at column 9");
    assert_refused(model.select("IfcWall, /* open"), "close this comment");
    assert_refused(model.select("/Name/=A"), "cannot be a pattern");
    assert_refused(model.select("Name=\"A"), "a closing");
    assert_refused(model.select("Name="), "a value");
}

#[test]
fn only_the_effective_predefined_type_counts() {
    let model = model("IFC4", WALLS);
    for (test, wanted) in [("!=NOTDEFINED", &[10, 11][..]), ("=solidwall", &[10]), ("=Screen", &[11]), ("=SCREEN", &[])]
    {
        assert_eq!(selected(&model, &format!("IfcWall, PredefinedType{test}")), wanted, "{test}");
    }
}

#[test]
fn a_path_leads_into_complex_properties() {
    let model = model("IFC4", LAYERS);
    for (path, count) in [("Brick.Width=115", 2), ("Wool.Width=115", 0), ("/.*/.\"Width\"<100", 2), ("Width=115", 0)] {
        assert_eq!(selected(&model, &format!("Layers.{path}")).len(), count, "{path}");
    }
}

#[test]
fn a_classification_matches_by_its_parents_and_its_system() {
    let data = "
#1=IFCWALL(G,$,$,$,$,$,$,$,$);#2=IFCWALL(G,$,$,$,$,$,$,$,$);#3=IFCCLASSIFICATION($,$,$,'Uniclass',$,$,$);
#4=IFCCLASSIFICATIONREFERENCE($,'EF_25','Wall elements',#3,$,$);#5=IFCCLASSIFICATIONREFERENCE($,'EF_25_10','Walls',#4,$,$);
#6=IFCRELASSOCIATESCLASSIFICATION(G,$,$,$,(#1),#5);#7=IFCMATERIAL('Brick',$,$);#8=IFCEXTERNALREFERENCERELATIONSHIP($,$,#4,(#7));";
    let model = model("IFC4", data);
    for (test, wanted) in [
        ("=EF_25_10", &[1][..]),
        ("=EF_25", &[1, 7]),
        ("=\"Wall elements\"", &[1, 7]),
        ("=Uniclass", &[1, 7]),
        ("!=Uniclass", &[2]),
        ("=NULL", &[2]),
        ("=EF", &[]),
    ] {
        assert_eq!(selected(&model, &format!("IfcWall, IfcMaterial, classification{test}")), wanted, "{test}");
    }
}

#[test]
fn a_long_chain_of_parents_and_a_cycle_are_searched_once() {
    let link = |id: u64, parent: u64| {
        format!(
            "#{id}=IFCSPACE(G,$,'S{id}',$,$,$,$,$,$,$,$);#{}=IFCRELAGGREGATES(G,$,$,$,#{parent},(#{id}));",
            id + 9000
        )
    };
    // The spaces #1999 and #2000 at the top of the chain are within each other.
    let chain: String = (1..2000).map(|id| link(id, id + 1)).chain([link(2000, 1999)]).collect();
    let model = model("IFC4", &chain);
    assert_eq!(selected(&model, "parent=S4"), [1, 2, 3]);
    assert_eq!(selected(&model, "location!=S1998"), [1998, 1999, 2000]);
    assert_eq!(selected(&model, "location!=NULL, query:storey=NULL").len(), 2000);
}

#[test]
fn an_unreadable_parent_is_reported_for_each_object_below_it() {
    let model = model("IFC4", &format!("{WALLS}#20=IFCRELAGGREGATES(G,$,$,$,#77,(#1));"));
    let mut found = stepfile_ifc::Diagnostics::new();
    assert!(model.select_reporting("IfcWall, location=House", &mut found).unwrap().is_empty());
    assert_eq!(found.error_count(), 3);
}

#[test]
fn a_prefix_before_an_attribute_is_not_taken_for_a_set() {
    assert_refused(house().select("IfcWall, attribute.Name!=x"), "no set named `attribute`");
    let model = model("IFC4", &WALLS.replace("Rev1.2", "attribute"));
    assert_eq!(selected(&model, "attribute.On=TRUE"), [11]);
}
