use crate::*;
use stepfile_product::BomLine;

fn lines<'a, 'm: 'a>(lines: impl IntoIterator<Item = BomLine<'a, 'm>>) -> Vec<String> {
    let describe = |line: BomLine<'_, '_>| {
        format!("{}{} {}/{}", ".".repeat(line.level()), line.product().name(), line.quantity(), line.total())
    };
    lines.into_iter().map(describe).collect()
}

/// A chain of products, each of which has the next one `uses` times.
fn chain(length: u64, uses: u64) -> Model {
    let level = |level: u64| {
        let id = 100 + level * 100;
        let usages = (0..uses).filter(|_| level < length).map(|index| usage(id + 10 + 2 * index, id, id + 100));
        bare(id, &format!("level {level}")) + &usages.collect::<String>()
    };
    model(&[&(0..=length).map(level).collect::<String>()])
}

#[test]
fn products_and_occurrences_have_their_texts() {
    let model = stepfile_product::open(HINGE).unwrap();
    let assembly = Assembly::new(&model);
    let hinge = assembly.roots().next().unwrap();
    let texts = (hinge.name(), hinge.part_number(), hinge.version(), hinge.description());
    assert_eq!(texts, ("Hinge", Some("H-1"), Some("B"), Some("Butt hinge, 60 mm")));
    let names: Vec<_> = hinge.components().map(|occurrence| occurrence.name().unwrap()).collect();
    assert_eq!(names, ["door side", "frame side", "pivot"]);
    assert_eq!(hinge.components().next().unwrap().parent().id(), hinge.id());
    assert_eq!(assembly.nodes().filter(|node| node.is_last()).count(), 4);
    assert!(format!("{assembly:?} {:?}", assembly.nodes().last()).contains("\"Pin\""));
}

#[test]
fn blank_names_and_placeholders_give_way_to_other_texts() {
    let unnamed = bare(200, "x").replace("PRODUCT('x','x'", "PRODUCT('B-7',' '");
    let occurrence = "#300=NEXT_ASSEMBLY_USAGE_OCCURRENCE('4','Next assembly relationship','BOLT',#100,#200,$);";
    let model = model(&[&bare(100, "frame"), &unnamed, occurrence]);
    let assembly = Assembly::new(&model);
    let occurrence = assembly.occurrence(300).unwrap();
    assert_eq!((occurrence.name(), occurrence.product().name()), (Some("BOLT"), "B-7"));
    assert_eq!(assembly.products_of(202).next().unwrap().id(), Id::new(200));
}

#[test]
fn bills_of_materials_multiply_through_sub_assemblies() {
    let model = stepfile_product::open(HINGE).unwrap();
    let assembly = Assembly::new(&model);
    assert_eq!(lines(assembly.bill_of_materials()), ["Leaf 2/2", "Screw 4/4", "Pin 1/1"]);
    let indented = lines(assembly.indented_bill_of_materials());
    assert_eq!(indented, ["Hinge 1/1", ".Wing 2/2", "..Leaf 1/2", "..Screw 2/4", ".Pin 1/1"]);
}

#[test]
fn an_assembly_with_a_body_of_its_own_is_a_part_too() {
    let model =
        model(&[&product(100, "bracket", "#40", 5), &details::solid(), &bare(200, "clip"), &usage(300, 100, 200)]);
    assert_eq!(lines(Assembly::new(&model).bill_of_materials()), ["clip 1/1", "bracket 1/1"]);
}

#[test]
fn quantities_count_and_deeper_or_planned_usages_do_not() {
    let usages = "#15=CONTEXT_DEPENDENT_UNIT(#7,'each');#16=MEASURE_WITH_UNIT(COUNT_MEASURE(3.),#15);
#17=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(2.5),#4);
#400=(ASSEMBLY_COMPONENT_USAGE($)NEXT_ASSEMBLY_USAGE_OCCURRENCE()PRODUCT_DEFINITION_RELATIONSHIP('','','',#100,#200)
PRODUCT_DEFINITION_USAGE()QUANTIFIED_ASSEMBLY_COMPONENT_USAGE(#16));
#401=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('','','',#200,#300,$,#17);
#402=SPECIFIED_HIGHER_USAGE_OCCURRENCE('','','',#100,#300,$,#400,#401);#403=PROMISSORY_USAGE_OCCURRENCE('','','',#100,#300,$);";
    let model = model(&[&bare(100, "box"), &bare(200, "lamp"), &bare(300, "wire"), usages, &usage(410, 100, 300)]);
    let assembly = Assembly::new(&model);
    let mut flat = lines(assembly.bill_of_materials());
    flat.sort();
    assert_eq!(flat, ["wire 1/1", "wire 7.5 mm/7.5 mm"]);
    assert_eq!(assembly.node_count().count(), Some(4));
    assert_eq!(assembly.occurrence(401).unwrap().quantity().count(), None);
}

#[test]
fn huge_trees_are_counted_without_expanding_them() {
    let model = chain(100, 2);
    let assembly = Assembly::new(&model);
    assert_eq!(assembly.node_count().count(), Some((1 << 101) - 1));
    assert_eq!(assembly.bill_of_materials()[0].total().count(), Some(1 << 100));
    assert_eq!(assembly.nodes().nth(100).unwrap().depth(), 100);
    assert_eq!(assembly.indented_bill_of_materials().count(), 101);

    let model = chain(200, 2);
    let total = Assembly::new(&model).bill_of_materials()[0].total().clone();
    assert_eq!((total.count(), total.value()), (None, 2_f64.powi(200)));
    assert!(total.to_string().ends_with("e60"));
}

#[test]
fn a_deep_tree_needs_no_deep_stack() {
    let model = chain(20_000, 1);
    assert_eq!(Assembly::new(&model).nodes().last().unwrap().depth(), 20_000);
}

#[test]
fn cycles_are_cut_and_reported_even_without_a_root() {
    let products = [bare(90, "leaf"), bare(100, "a"), bare(200, "b"), bare(300, "self")].concat();
    let usages = [usage(400, 100, 200), usage(410, 200, 100), usage(420, 200, 90), usage(430, 300, 300)].concat();
    let model = model(&[&products, &usages]);
    assert_eq!(outline(&model), ["a 0 0 0", ".b 0 0 0", "..leaf 0 0 0", "self 0 0 0"]);
    let assembly = Assembly::new(&model);
    let found: Vec<_> = assembly.diagnostics().iter().map(|cycle| (cycle.code(), cycle.id().unwrap().get())).collect();
    assert_eq!(found, [("assembly-cycle", 410), ("assembly-cycle", 430)]);
}

#[test]
fn damaged_products_and_usages_are_reported_and_the_rest_is_read() {
    let negative = "#16=MEASURE_WITH_UNIT(COUNT_MEASURE(-1.),#4);#420=QUANTIFIED_ASSEMBLY_COMPONENT_USAGE('','','',#100,#200,$,#16);";
    let nameless = "#200=PRODUCT_DEFINITION('','',#99,#3);";
    let model = model(&[&bare(100, "frame"), nameless, &usage(400, 100, 200), &usage(410, 100, 102), negative]);
    assert_eq!(outline(&model), ["frame 0 0 0", ". 0 0 0"]);
    assert_eq!(codes(Assembly::new(&model).diagnostics()), ["dangling-reference", "wrong-type", "wrong-type"]);
}

#[test]
fn external_files_are_named_in_each_of_their_forms() {
    let file = "#20=DOCUMENT_TYPE('');#21=DOCUMENT_FILE('bolt.stp','','',#20,'',$);#22=IDENTIFICATION_ROLE('',$);";
    let direct = "#30=APPLIED_DOCUMENT_REFERENCE(#21,'',(#100));";
    let located = |source: &str| {
        format!(
            "{direct}#31=EXTERNAL_SOURCE(IDENTIFIER('{source}'));
#32=APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT('b.stp',#22,#31,(#21));"
        )
    };
    let managed = "#40=DOCUMENT('D-1','','',#20);#41=APPLIED_DOCUMENT_REFERENCE(#40,'',(#100,#102));
#42=PRODUCT('D-1','','',(#2));#43=PRODUCT_DEFINITION_FORMATION('','',#42);#44=DOCUMENT_PRODUCT_EQUIVALENCE('equivalence','',#40,#43);
#45=PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('','',#43,#3,(#21));";
    for (reference, name) in [
        (direct, "bolt.stp"),
        (&located(""), "b.stp"),
        (&located("b.stp"), "b.stp"),
        (&located("../parts/"), "../parts/b.stp"),
        (managed, "bolt.stp"),
    ] {
        let whole = model(&[&bare(100, "bolt"), file, reference]);
        let alone = stepfile_product::extract(&whole, [Id::new(100)], &mut Diagnostics::new()).unwrap();
        for model in [&whole, &alone] {
            let assembly = Assembly::new(model);
            assert_eq!(assembly.roots().len(), 1, "{reference}");
            assert_eq!(named(&assembly, "bolt").external_files().collect::<Vec<_>>(), [name], "{reference}");
        }
    }
}

#[test]
fn a_component_may_be_defined_in_another_file() {
    let reference = "#20=EXTERNAL_SOURCE(IDENTIFIER('nut.stp'));#200=PRODUCT_DEFINITION_REFERENCE(#20,'N-8','C','',$);";
    let model = model(&[&bare(100, "frame"), reference, &usage(300, 100, 200)]);
    let assembly = Assembly::new(&model);
    let nut = named(&assembly, "N-8");
    assert_eq!((nut.version(), nut.external_files().next()), (Some("C"), Some("nut.stp")));
}
