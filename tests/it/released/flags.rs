use std::collections::HashMap;

use super::lines_of;
use crate::command::Folder;

#[test]
fn every_flag_keeps_its_value_its_default_and_its_choices() {
    let (folder, mut helps) = (Folder::new(), HashMap::new());
    for line in lines_of("cli.txt") {
        let words = Vec::from_iter(line.split(' ').map(|word| if word == "-" { "" } else { word }));
        let [command, flag, value, default, choices] = words[..] else { panic!("{line}") };
        let help = (helps.entry(command.to_owned()))
            .or_insert_with(|| folder.run(&format!("{command} -h")).succeeded().stdout);
        let has_alias = |entry: &&str| entry.contains(&format!(": {flag}]"));
        let is_named = |entry: &&str| entry.split_whitespace().take(2).any(|word| word == flag);
        let entry = help.lines().find(|it| is_named(it) || has_alias(it)).expect(&line);

        assert_eq!(entry.contains(" <"), !value.is_empty(), "{line}: {entry}");
        assert!(default.is_empty() || entry.contains(&format!("[default: {default}]")), "{line}");
        let offered = entry.split_once("[possible values: ").unwrap_or_default().1;
        assert!(choices.split(',').all(|choice| offered.contains(choice)), "{line}: {entry}");
    }
    assert_eq!(helps.len(), 10);
}
