use super::common::generate::generate;
use super::*;
use stepfile_ifc::compose::{Part, SplitBy, SplitReport, Splitter, merge};
use stepfile_ifc::diff::compare;

/// The parts, which must be as valid as the model and have each of its elements once, in its old place.
#[track_caller]
fn split(model: &Model, splitter: Splitter) -> (Vec<Part>, SplitReport) {
    let (parts, report) = split_unchecked(model, splitter);
    let (mut found, mut places, known) = (Vec::new(), BTreeMap::new(), errors(model));
    for (index, part) in parts.iter().enumerate() {
        assert_eq!(errors(part.model()).difference(&known).collect::<Vec<_>>(), [""; 0], "{}", part.name());
        if index < part.part_count() {
            found.extend(part.model().all::<IfcElement>().map(Id::from));
            places.extend(positions(part.model()));
        }
    }
    let mut expected: Vec<_> = model.all::<IfcElement>().map(Id::from).collect();
    [&mut found, &mut expected].into_iter().for_each(|ids| ids.sort_unstable());
    assert_eq!(found, expected);
    assert_unmoved(&positions(model), &places);
    (parts, report)
}

fn split_unchecked(model: &Model, splitter: Splitter) -> (Vec<Part>, SplitReport) {
    let mut parts = Vec::new();
    let report = splitter.split(model, |part| {
        parts.push(part);
        Ok(())
    });
    (parts, report.unwrap())
}

/// The names of the parts that have this instance.
fn homes(parts: &[Part], id: u64) -> Vec<&str> {
    parts.iter().filter(|part| part.model().view(id).is_some()).map(Part::name).collect()
}

fn house_with(added: &str) -> Model {
    house(&[("#159=", &format!("{added}#159="))])
}

#[test]
fn every_element_is_in_exactly_one_part_and_a_merge_gives_the_model_back() {
    for seed in 0..6 {
        let model = generate(seed);
        for by in [SplitBy::Storey, SplitBy::Building, SplitBy::Type] {
            let (parts, report) = split(&model, Splitter::new(by).links(true));
            assert_eq!(report.left_out(), []);
            let again = merge(parts.iter().map(Part::model)).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert_eq!(errors(again.model()), BTreeSet::new(), "seed {seed} {by:?}");
            let mut differences = lines(&compare(&model, again.model()));
            // `split` has checked that the placements which IFC2X3 makes it change have moved nothing.
            differences
                .retain(|line| report.notes().all(|note| !note.contains("IFC2X3")) || !line.contains("placement"));
            assert_eq!(differences, [""; 0], "seed {seed} {by:?}");
        }
    }
}

#[test]
fn parts_are_named_after_what_they_hold() {
    let names = |by| split(&house(&[]), Splitter::new(by)).0.iter().map(Part::name).collect::<Vec<_>>().join(", ");
    assert_eq!(names(SplitBy::Storey), "Ground floor, Attic, unassigned");
    assert_eq!(names(SplitBy::Building), "House, unassigned");
    assert_eq!(names(SplitBy::Type), "IfcWall, IfcSpace, IfcGeographicElement");
}

#[test]
fn a_door_of_ifc2x3_does_not_bring_its_wall() {
    let (parts, report) = split(&flat(&[]), Splitter::new(SplitBy::Type));
    assert_eq!([homes(&parts, 41), homes(&parts, 44)], [["IfcWall"], ["IfcDoor"]]);
    assert_eq!(source(parts[1].model(), 43), "#43=IFCLOCALPLACEMENT(#12,#9);");
    assert_eq!(
        source(parts[1].model(), 50),
        "#50=IFCRELCONTAINEDINSPATIALSTRUCTURE('0inlower00000000000000',#5,$,$,(#44),#13);"
    );
    assert_eq!(report.left_out(), [Id::new(45)]);
    assert_has(&report.notes().collect::<String>(), "are left out: 1 IfcRelFillsElement");

    let (parts, _) = split(&flat(&[("(#24,#44),#13", "(#24),#13")]), Splitter::new(SplitBy::Storey));
    assert_eq!([homes(&parts, 44), homes(&parts, 45), homes(&parts, 64)], [["Lower"]; 3]);
    assert_eq!(source(parts[1].model(), 66), "#66=IFCPRESENTATIONLAYERASSIGNMENT('Walls',$,(#31),$);");
}

#[test]
fn what_belongs_together_stays_together() {
    let model = house_with(
        "#200=IFCSTAIR('0stair0000000000000000',$,$,$,$,$,$,$,$);#201=IFCSTAIRFLIGHT('0flight000000000000000',$,$,$,$,$,$,$,$,$,$,$,$);
         #202=IFCRELAGGREGATES('0flights00000000000000',$,$,$,#200,(#201));
         #203=IFCRELCONTAINEDINSPATIALSTRUCTURE('0upper0000000000000000',$,$,$,(#201),#110);
         #204=IFCSANITARYTERMINAL('0sink00000000000000000',$,$,$,$,$,$,$,$);#205=IFCDISTRIBUTIONPORT('0port00000000000000000',$,$,$,$,$,$,$,$,$);
         #206=IFCVALVE('0tap000000000000000000',$,$,$,$,$,$,$,$);#207=IFCRELNESTS('0nests0000000000000000',$,$,$,#204,(#206,#205));
         #208=IFCRELCONTAINEDINSPATIALSTRUCTURE('0kitchen00000000000000',$,$,$,(#204),#104);
         #210=IFCCHIMNEY('0chimney00000000000000',$,$,$,$,$,$,$,$);
         #211=IFCRELREFERENCEDINSPATIALSTRUCTURE('0seen00000000000000000',$,$,$,(#210,#49),#110);",
    );
    let (parts, report) = split(&model, Splitter::new(SplitBy::Storey));
    assert_eq!([200, 201, 210].map(|id| homes(&parts, id)), [["Attic"]; 3]);
    assert_eq!([104, 204, 205, 206, 49].map(|id| homes(&parts, id)), [["Ground floor"]; 5]);
    assert_eq!(homes(&parts, 211), ["Ground floor", "Attic"]);
    assert_eq!(report.notes().len(), 0);
    let (parts, _) = split(&model, Splitter::new(SplitBy::Type));
    assert_eq!([homes(&parts, 201), homes(&parts, 206)], [["IfcStair"], ["IfcSanitaryTerminal"]]);
}

#[test]
fn relationships_between_parts_are_reported_or_kept_in_one_more() {
    let model = house_with(
        "#200=IFCRELCONNECTSELEMENTS('0rests0000000000000000',$,$,$,$,#60,#121);
         #201=IFCRELCONNECTSELEMENTS('0corner000000000000000',$,$,$,$,#60,#49);
         #202=IFCRELCONNECTSWITHREALIZINGELEMENTS('0tied00000000000000000',$,$,$,$,#71,#82,(#132),$);
         #203=IFCRELSPACEBOUNDARY2NDLEVEL('0below0000000000000000',$,$,$,#104,#49,$,.PHYSICAL.,.INTERNAL.,$,#204);
         #204=IFCRELSPACEBOUNDARY2NDLEVEL('0above0000000000000000',$,$,$,#104,#121,$,.PHYSICAL.,.INTERNAL.,$,#203);
         #205=IFCRELSPACEBOUNDARY2NDLEVEL('0left00000000000000000',$,$,$,#104,#93,$,.PHYSICAL.,.INTERNAL.,$,#206);
         #206=IFCRELSPACEBOUNDARY2NDLEVEL('0right0000000000000000',$,$,$,#104,#82,$,.PHYSICAL.,.INTERNAL.,$,#205);",
    );
    let (parts, report) = split(&model, Splitter::new(SplitBy::Storey));
    assert_eq!(report.left_out(), [200, 202, 203, 204].map(Id::new));
    assert_eq!([201, 205, 206].map(|id| homes(&parts, id)), [["Ground floor"]; 3]);
    let (parts, _) = split(&model, Splitter::new(SplitBy::Storey).links(true));
    assert_eq!([200, 202, 203, 204].map(|id| homes(&parts, id)), [["links"]; 4]);
    assert_eq!(changes(&model, merge(parts.iter().map(Part::model)).unwrap().model()), [""; 0]);
}

#[test]
fn what_no_product_uses_goes_into_the_last_part() {
    let model = house_with(
        "#200=IFCSLABTYPE('0spare0000000000000000',$,'Spare',$,$,$,$,$,$,.FLOOR.);#201=IFCMATERIAL('Oak',$,$);
         #202=IFCTASK('0first0000000000000000',$,'A',$,$,$,$,$,$,.F.,$,$,$);#203=IFCTASK('0second000000000000000',$,'B',$,$,$,$,$,$,.F.,$,$,$);
         #204=IFCRELASSIGNSTOPROCESS('0does10000000000000000',$,$,$,(#49),$,#202,$);
         #205=IFCRELASSIGNSTOPROCESS('0does20000000000000000',$,$,$,(#121),$,#203,$);
         #206=IFCRELSEQUENCE('0then00000000000000000',$,$,$,#202,#203,$,$,$);",
    );
    let (parts, report) = split(&model, Splitter::new(SplitBy::Storey));
    assert_eq!([200, 201, 206].map(|id| homes(&parts, id)), [["unassigned"]; 3]);
    assert_eq!(report.left_out(), []);
    assert_eq!(changes(&model, merge(parts.iter().map(Part::model)).unwrap().model()), [""; 0]);
}

#[test]
fn facilities_count_as_buildings_and_their_parts_as_storeys() {
    let model = house(&[
        ("('IFC4')", "('IFC4X3_ADD2')"),
        ("IFCBUILDING('1jVfZkqerzgj3ihsOyQVKz',$,'House'", "IFCBRIDGE('1jVfZkqerzgj3ihsOyQVKz',$,$"),
        ("341800.,341500.,$", "$"),
        ("IFCBUILDINGSTOREY", "IFCBRIDGEPART"),
        (".ELEMENT.,0.", ".ELEMENT.,.VERTICAL.,$"),
        (".ELEMENT.,3000.", ".ELEMENT.,.VERTICAL.,$"),
    ]);
    assert_eq!(homes(&split(&model, Splitter::new(SplitBy::Storey)).0, 121), ["Attic"]);
    assert_eq!(homes(&split(&model, Splitter::new(SplitBy::Building)).0, 121), ["IfcBridge 35"]);
}

#[test]
fn an_element_that_a_rule_needs_in_another_part_is_reported() {
    let model = flat_with(
        '0',
        "#70=IFCMOVE('0move00000000000000000',#5,'M',$,$,'1',$,$,.F.,$,#13,#15,$);
         #71=IFCFURNISHINGELEMENT('0desk00000000000000000',#5,$,$,$,$,$,$);
         #72=IFCRELASSIGNSTOPROCESS('0moves0000000000000000',#5,$,$,(#71,#34),$,#70,$);",
    );
    let (parts, report) = split_unchecked(&model, Splitter::new(SplitBy::Storey));
    assert_eq!(homes(&parts, 71), ["Upper", "unassigned"]);
    assert_has(&report.notes().collect::<String>(), "needs them: 1 IfcFurnishingElement, 1 IfcWall");
}

#[test]
fn file_names_are_safe_and_differ_in_more_than_letter_case() {
    let long = "ü".repeat(200);
    let rows = [
        ("Level 1", "Level 1"),
        ("LEVEL 1", "LEVEL 1 (2)"),
        ("level 1 (2)", "level 1 (2) (2)"),
        ("../a\\b:c*?\"<>|\n", "_.._a_b_c______"),
        ("-1", "_-1"),
        ("con.txt", "_con.txt"),
        ("LPT¹", "_LPT¹"),
        ("Dach. ", "Dach"),
        ("...", "_"),
        ("Straße", "Straße"),
        ("STRASSE", "STRASSE (2)"),
        ("e\u{301}tage\u{202e}", "e_tage_"),
        ("一层", "一层"),
        (&long, &long[..100]),
    ];
    let mut model = Model::new(stepfile_ifc::Release::Ifc4, "Names").unwrap();
    for (name, _) in rows {
        model.add("IfcBuildingStorey", [("Name", name.into())]).unwrap();
    }
    let (parts, _) = split_unchecked(&model, Splitter::new(SplitBy::Storey));
    assert_eq!(parts.iter().map(Part::file_stem).collect::<Vec<_>>(), rows.map(|(_, stem)| stem));
}

#[test]
fn cycles_end_and_damage_is_an_error() {
    let cyclic = house(&[("#27,(#35)", "#41,(#35,#49)"), ("#35,(#41,#110)", "#35,(#41,#110,#27)")]);
    assert_eq!(split(&cyclic, Splitter::new(SplitBy::Building)).0.len(), 1);
    let error = |model: &Model| Splitter::new(SplitBy::Type).split(model, |_| Ok(())).unwrap_err().to_string();
    assert_has(&error(&house(&[("(#121,#132),#110", "(#121,#999),#110")])), "#999");
    assert_has(&error(&flat(&[("#23=IFCLOCALPLACEMENT(#12", "#23=IFCLOCALPLACEMENT(#40")])), "relative to itself");
    assert_has(&error(&file("DEMO", "#1=A();")), "only an IFC model");
}
