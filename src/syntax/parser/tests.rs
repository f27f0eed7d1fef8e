use super::*;

#[test]
fn the_suite_parses() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite");
    let mut refused = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&path).unwrap();
        if path.extension().unwrap() == "snip" {
            refused.extend(parse_file(&text).into_iter().filter_map(Result::err));
            continue;
        }
        for line in text.lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            refused.extend(parse_process(case["process"].as_str().unwrap()).err());
        }
    }
    assert_eq!(refused.iter().map(|error| error.name).collect::<Vec<_>>(), [Some(Name::new("broken"))], "{refused:?}");
}
