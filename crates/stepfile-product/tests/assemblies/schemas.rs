use crate::*;
use std::path::PathBuf;

fn findings(schema: &str, data: &str) -> Vec<String> {
    let mut found = Diagnostics::new();
    stepfile_product::validate(&with_schema(schema, data), &mut found);
    found.iter().map(|finding| format!("{} {}", finding.severity(), finding.code())).collect()
}

#[test]
fn every_spelling_finds_its_protocol() {
    for (name, protocol) in [
        ("config_control_design", "AP203"),
        ("CONFIGURATION_CONTROL_3D_DESIGN_ED2_MIM_LF { 1 0 10303 403 1 1 4}", "AP203"),
        ("AP203_CONFIGURATION_CONTROLLED_3D_DESIGN_OF_MECHANICAL_PARTS_AND_ASSEMBLIES_MIM_LF", "AP203"),
        ("CCD_CLA_GVP_AST", "AP203"),
        ("SHAPE_APPEARANCE_LAYER_MIM','CONFIG_CONTROL_DESIGN", "AP203"),
        (" AUTOMOTIVE_DESIGN{1 0 10303 214 3 1 1}", "AP214"),
        ("AUTOMOTIVE_DESIGN_CC1", "AP214"),
        ("CONFIG_CONTROL_DESIGN','AUTOMOTIVE DESIGN", "AP214"),
        ("AP214IS", "AP214"),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF. {1 0 10303 442 1 1 4 }", "AP242"),
        ("RENAMED { 1 0 10303 442 4 1 4 }", "AP242"),
    ] {
        let model = with_schema(name, "");
        assert_eq!(Protocol::of(model.document().header()).unwrap().to_string(), protocol, "{name}");
        assert!(model.schema().entity("next_assembly_usage_occurrence").is_some());
    }
    assert_eq!(Protocol::nearest("STRUCTURAL_ANALYSIS_DESIGN { 1 0 10303 209 1 1 1 }"), None);
    let error = stepfile_product::open(HINGE.replace("hinge.stp", "house.ifc")).unwrap_err();
    assert_eq!(error.diagnostic().unwrap().code(), "unknown-schema");
}

#[test]
fn the_table_of_ap203_serves_its_first_edition() {
    let data = bare(100, "bolt")
        + "#1=APPLICATION_CONTEXT('');#2=MECHANICAL_CONTEXT('',#1,'');#3=DESIGN_CONTEXT('',#1,'');
#4=PRODUCT_CATEGORY('',$);#5=PRODUCT_CATEGORY('',$);#6=PRODUCT_CATEGORY_RELATIONSHIP('','',#4,#5);
#7=APPROVAL_STATUS('');#8=APPROVAL(#7,'');#9=CC_DESIGN_APPROVAL(#8,(#100,#101));";
    assert_eq!(findings("CONFIG_CONTROL_DESIGN", &data), [""; 0]);
}

#[test]
fn a_common_fault_is_one_warning_and_hides_no_other() {
    let inch = |id| format!("#{id}=(CONVERSION_BASED_UNIT('INCH',#6)LENGTH_UNIT()NAMED_UNIT(#7));");
    let data = format!("{COMMON}{}#900=SI_UNIT(#7,$,.METRE.);", (100..300).map(inch).collect::<String>());
    assert_eq!(findings("AUTOMOTIVE_DESIGN", &data), ["warning derived-attribute", "error derived-attribute"]);
    let integers = "#1=INTEGER_REPRESENTATION_ITEM('',1.);#2=INTEGER_REPRESENTATION_ITEM('',2.);
#3=INTEGER_REPRESENTATION_ITEM('',2.5);";
    let schema = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";
    assert_eq!(findings(schema, integers), ["warning wrong-type", "error wrong-type"]);
}

#[test]
fn what_another_edition_may_allow_is_a_warning() {
    let schema = |version| format!("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF {{ 1 0 10303 442 {version} 1 4 }}");
    let data = "#1=FUTURE('');\n#2=APPLICATION_CONTEXT(1);#3=PRODUCT_CONTEXT('',#2,'');";
    assert_eq!(findings(&schema(1), data), ["error unknown-entity", "error wrong-type"]);
    assert_eq!(findings(&schema(3), data), ["warning nearest-schema", "warning unknown-entity", "error wrong-type"]);
}

#[test]
fn a_cycle_makes_a_file_invalid() {
    let data = format!("{COMMON}{}{}", bare(100, "a"), usage(200, 100, 100));
    assert_eq!(findings("CONFIG_CONTROL_DESIGN", &data), ["error assembly-cycle"]);
}

/// A misspelt name of an entity or an attribute would silently find nothing.
#[test]
fn every_name_in_the_source_is_in_a_schema() {
    let schemas: Vec<_> = Protocol::ALL.iter().map(|protocol| protocol.schema()).collect();
    let is_known = |name: &str| {
        schemas.iter().any(|schema| {
            let is_type = schema.entity(name).is_some() || schema.defined_type(name).is_some();
            is_type || schema.entities().any(|entity| entity.attribute(name).is_some())
        })
    };
    let is_name =
        |text: &&str| text.contains('_') && text.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'));
    let (mut paths, mut count) = (vec![PathBuf::from(concat!(env!("CARGO_MANIFEST_DIR"), "/src"))], 0);
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        for name in std::fs::read_to_string(&path).unwrap().split('"').filter(is_name) {
            assert!(is_known(name), "{name} in {}", path.display());
            count += 1;
        }
    }
    assert!(count > 100);
}
