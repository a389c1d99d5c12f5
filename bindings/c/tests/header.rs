//! The header is generated from the source. `cargo test -p switchback-c -- --ignored` rewrites it.

use std::fs;

use cbindgen::{Builder, Config, DocumentationStyle, Language, RenameRule, Style};

const SOURCE: &str = "src/lib.rs";
const HEADER: &str = "include/switchback.h";

fn generate() -> String {
    let source = fs::read_to_string(SOURCE).unwrap();
    let summary: String = source
        .lines()
        .map_while(|line| Some(format!("//{}\n", line.strip_prefix("//!")?)))
        .collect();
    let mut config = Config {
        header: Some(format!("{summary}//\n// This file is generated from the Rust source.")),
        include_guard: Some("SWITCHBACK_H".into()),
        language: Language::C,
        style: Style::Type,
        cpp_compat: true,
        documentation_style: DocumentationStyle::C99,
        usize_is_size_t: true,
        no_includes: true,
        sys_includes: vec!["stddef.h".into(), "stdint.h".into()],
        ..Config::default()
    };
    config.enumeration.rename_variants = RenameRule::QualifiedScreamingSnakeCase;
    for name in ["Buffers", "Decoder", "Encoder", "Options", "Packer", "Status", "View"] {
        config.export.rename.insert(name.into(), format!("swb_{}", name.to_lowercase()));
    }
    let mut text = Vec::new();
    Builder::new().with_config(config).with_src(SOURCE).generate().unwrap().write(&mut text);
    String::from_utf8(text).unwrap().replace("SWB_STATUS_", "SWB_")
}

#[test]
fn the_header_is_current() {
    assert_eq!(fs::read_to_string(HEADER).unwrap(), generate());
}

#[test]
#[ignore = "it writes to the source tree"]
fn write_the_header() {
    fs::write(HEADER, generate()).unwrap();
    the_header_is_current();
}
