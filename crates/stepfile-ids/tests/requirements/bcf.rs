//! Reports as BCF.

use crate::*;
use std::io::{Cursor, read_to_string};
use stepfile_ids::Bcf;

#[test]
fn a_topic_has_every_failure_and_keeps_text_as_text() {
    let walls: String = (1000..2000).map(|id| format!("#{id}=IFCWALL('{id:022}',$,$,$,$,$,$,$,$);")).collect();
    let model = model(&(walls + r"#1=IFCWALL(G,'<a>&\X\01',$,$,$,$,$,$);"));
    let specifications = [attribute("Tag", ""), String::new()].map(|facet| specification(&entity("IFCWALL"), &facet));
    let ids = Ids::from_bytes(file(&specifications.concat())).unwrap();
    let mut bcf = Bcf::new();
    bcf.add("a&b.ifc", &ids.check(&model).unwrap()).unwrap();

    let mut archive = zip::ZipArchive::new(Cursor::new(bcf.finish().unwrap())).unwrap();
    let files: Vec<_> =
        (0..archive.len()).map(|index| read_to_string(archive.by_index(index).unwrap()).unwrap()).collect();
    let documents: Vec<_> = files.iter().map(|text| roxmltree::Document::parse(text).unwrap()).collect();
    let all = |name| documents.iter().flat_map(|xml| xml.descendants()).filter(move |node| node.has_tag_name(name));
    assert_eq!(all("Topic").count(), 1);
    assert_eq!(all("VisualizationInfo").count(), 2);
    assert_eq!(all("Component").filter(|component| component.has_attribute("IfcGuid")).count(), 1000);
    assert_eq!(all("AuthoringToolId").next().unwrap().text(), Some("#1"));
    assert_eq!(all("Filename").next().unwrap().text(), Some("a&b.ifc"));
    let last = all("Comment").next_back().unwrap().text();
    assert_eq!(last, Some("IfcWall #1 g <a>&\\u{1}\nexpected attribute Tag; found no value"));
}
