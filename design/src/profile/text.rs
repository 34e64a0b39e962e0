//! A profile's text: reading it, and changing it without losing what the user wrote.

use std::path::Path;

use super::contents::Profile;
use super::line::{self, Assignment};
use crate::error::Error;
use crate::folders;
use crate::settings::{ALL_SPECS, Filter, Kind, Settings, Spec, Value, file_name};

const FORMAT: u32 = 1;
const FORMAT_KEY: &str = "format";
const FILTER_KEY: &str = "filter";

/// An assignment, and the number of its line from 1.
struct Entry {
    line: usize,
    assignment: Assignment,
}

/// A key that is to be written, and its value as TOML.
struct KeyValue {
    key: String,
    toml: String,
}

impl Profile {
    /// Reads the text of the profile at `path`. An error names the line at fault.
    pub fn parse(text: &str, path: &Path) -> Result<Self, Error> {
        Self::check_format(text, path)?;
        let entries = entries(text, path)?;
        // An editor empties a file before it writes it, which must not bring back the defaults.
        if entries.is_empty() {
            return Err(Error::file(path, "the profile is empty"));
        }

        // The other lines depend on the filter, wherever it stands.
        let mut filter = Filter::Xtc;
        for Entry { line, assignment } in &entries {
            if assignment.key == FILTER_KEY {
                let named = filter_named(&assignment.value);
                filter = named.map_err(|cause| error_at(path, *line, cause))?;
            }
        }

        let mut profile = Self::new(Settings::new(filter));
        // A user who changes the filter by hand finds its kept settings in use, under the others.
        let (kept, plain): (Vec<&Entry>, _) = entries
            .iter()
            .partition(|entry| split_key(&entry.assignment.key).0.is_some());
        for entry in kept.into_iter().chain(plain) {
            profile
                .assign(&entry.assignment, path)
                .map_err(|cause| error_at(path, entry.line, cause))?;
        }
        if let Err(error) = profile.settings.check() {
            return Err(blame_a_line(error, &entries, path));
        }
        Ok(profile)
    }

    /// Refuses the text of a profile that a newer xtc wrote, which this one must not rewrite.
    pub fn check_format(text: &str, path: &Path) -> Result<(), Error> {
        for (line, content) in (1..).zip(text.lines()) {
            if let Ok(Some(Assignment { key, value, .. })) = line::parse(content)
                && key == FORMAT_KEY
                && let Ok(format) = value.trim().parse::<f64>()
                && format > f64::from(FORMAT)
            {
                let cause = format!("a newer xtc wrote this profile, in format {format}");
                return Err(error_at(path, line, cause));
            }
        }
        Ok(())
    }

    fn assign(&mut self, assignment: &Assignment, path: &Path) -> Result<(), String> {
        let Assignment { key, value, .. } = assignment;
        if key == FORMAT_KEY && value.trim().parse() != Ok(f64::from(FORMAT)) {
            return Err(format!("format must be {FORMAT}, not {value:?}"));
        }
        if key == FORMAT_KEY || key == FILTER_KEY {
            return Ok(());
        }
        let (named_filter, name) = split_key(key);
        let filter = named_filter.unwrap_or(self.settings.filter);
        let Some(spec) = filter.spec(name) else {
            return Err(unknown_key(name, filter));
        };
        let value = read_setting(spec, value, path).map_err(Error::into_cause)?;
        if filter == self.settings.filter {
            spec.set(&mut self.settings, value);
        } else {
            self.for_other_filter.insert(spec.name, value);
        }
        Ok(())
    }

    /// The text for the file at `path`, which now holds `earlier`.
    ///
    /// Comments stay, and so does each line whose value is still right. A line that cannot be read
    /// becomes a comment.
    pub fn to_text(&self, earlier: &str, path: &Path) -> String {
        let mut missing = self.wanted();
        let mut text = String::new();
        for line in earlier.lines() {
            let kept = match line::parse(line) {
                Ok(None) => Some(line.to_owned()),
                Ok(Some(assignment)) => self.rewrite(line, &assignment, &mut missing, path),
                Err(_) => Some(format!("# {line}")),
            };
            if let Some(kept) = kept {
                text += &format!("{kept}\n");
            }
        }
        for KeyValue { key, toml } in missing {
            text += &format!("{key} = {toml}\n");
        }
        text
    }

    /// What becomes of one assignment's line. Its key is taken out of `missing`.
    fn rewrite(
        &self,
        line: &str,
        assignment: &Assignment,
        missing: &mut Vec<KeyValue>,
        path: &Path,
    ) -> Option<String> {
        let position = missing.iter().position(|item| item.key == assignment.key);
        let wanted = position.map(|position| missing.remove(position));
        let is_in_its_place = wanted.is_some() || !self.writes(assignment);
        if self.agrees_with(assignment, path) && is_in_its_place {
            return Some(line.to_owned());
        }
        let before = &line[..assignment.value_bytes.start];
        let after = &line[assignment.value_bytes.end..];
        let (_, name) = split_key(&assignment.key);
        let is_known = ALL_SPECS.iter().any(|spec| spec.name == name);
        match wanted {
            Some(KeyValue { toml, .. }) => Some(format!("{before}{toml}{after}")),
            None if is_known && after.trim().is_empty() => None,
            None => Some(format!("# {line}")),
        }
    }

    /// Whether an assignment says what this profile has.
    fn agrees_with(&self, assignment: &Assignment, path: &Path) -> bool {
        let mut assigned = self.clone();
        let is_read = assigned.assign(assignment, path).is_ok();
        let is_always_written = [FORMAT_KEY, FILTER_KEY].contains(&assignment.key.as_str());
        let is_portable = portable(&assignment.value) == assignment.value;
        is_read && assigned == *self && !is_always_written && is_portable
    }

    fn writes(&self, assignment: &Assignment) -> bool {
        let (_, name) = split_key(&assignment.key);
        self.wanted().iter().any(|item| item.key == name)
    }

    /// The format, the filter, all that is not at its default, and what the other filter keeps.
    fn wanted(&self) -> Vec<KeyValue> {
        let mut wanted = vec![
            KeyValue {
                key: FORMAT_KEY.into(),
                toml: FORMAT.to_string(),
            },
            KeyValue {
                key: FILTER_KEY.into(),
                toml: line::quote(self.settings.filter.word()),
            },
        ];
        let defaults = Settings::new(self.settings.filter);
        for spec in self.settings.filter.all_specs() {
            let value = spec.get(&self.settings);
            if value != spec.get(&defaults) {
                let key = spec.name.into();
                let toml = toml_of(spec, &value);
                wanted.push(KeyValue { key, toml });
            }
        }
        let other = self.other_filter();
        for spec in other.all_specs() {
            if let Some(value) = self.for_other_filter.get(spec.name) {
                let key = format!("{}.{}", other.word(), spec.name);
                let toml = toml_of(spec, value);
                wanted.push(KeyValue { key, toml });
            }
        }
        wanted
    }
}

/// A key such as `race.layout` names the filter that its setting is kept for.
fn split_key(key: &str) -> (Option<Filter>, &str) {
    match key
        .split_once('.')
        .map(|(word, name)| (Filter::named(word), name))
    {
        Some((Some(filter), name)) => (Some(filter), name),
        _ => (None, key),
    }
}

fn toml_of(spec: &Spec, value: &Value) -> String {
    let text = spec.format(value);
    match spec.kind {
        Kind::Real(..) | Kind::Integer(..) | Kind::Switch => text,
        Kind::File => line::quote(&portable(&text)),
        _ => line::quote(&text),
    }
}

/// A file's name that also holds in another home, to which the profile may be synced.
fn portable(name: &str) -> String {
    let from_home = folders::abbreviate_home(Path::new(name));
    from_home.to_string_lossy().into()
}

fn entries(text: &str, path: &Path) -> Result<Vec<Entry>, Error> {
    let mut entries: Vec<Entry> = Vec::new();
    for (line, content) in (1..).zip(text.lines()) {
        let parsed = line::parse(content).map_err(|cause| error_at(path, line, cause))?;
        let Some(assignment) = parsed else {
            continue;
        };
        let key = &assignment.key;
        if let Some(first) = entries.iter().find(|entry| entry.assignment.key == *key) {
            let cause = format!("{key} was already given in line {}", first.line);
            return Err(error_at(path, line, cause));
        }
        entries.push(Entry { line, assignment });
    }
    Ok(entries)
}

fn filter_named(text: &str) -> Result<Filter, String> {
    Filter::named(text).ok_or_else(|| format!("filter must be xtc or race, not {text:?}"))
}

/// A file's name counts from the folder of the profile.
fn read_setting(spec: &Spec, text: &str, profile_path: &Path) -> Result<Value, Error> {
    let names_a_file = spec.kind == Kind::File && !matches!(text.trim(), "" | "none");
    if !names_a_file {
        return spec.parse(text);
    }
    let file = profile_path
        .with_file_name("")
        .join(file_name::to_path(text));
    spec.parse(&file_name::to_text(&file))
}

fn unknown_key(key: &str, filter: Filter) -> String {
    let mut filters = Filter::ALL.into_iter();
    match filters.find(|other| other.spec(key).is_some()) {
        Some(other) => format!(
            "{key} is not a setting of {}; it needs filter = \"{}\"",
            filter.element(),
            other.word()
        ),
        None => format!("there is no setting called {key:?}"),
    }
}

/// Settings that are impossible together have no one line. This takes the last that is named.
fn blame_a_line(error: Error, entries: &[Entry], path: &Path) -> Error {
    let cause = error.into_cause();
    let words: Vec<&str> = cause.split([' ', ':']).collect();
    let is_named = |entry: &&Entry| words.contains(&entry.assignment.key.as_str());
    match entries.iter().rfind(is_named) {
        Some(entry) => error_at(path, entry.line, cause),
        None => Error::file(path, cause),
    }
}

fn error_at(path: &Path, line: usize, cause: String) -> Error {
    Error::file(path, format!("line {line}: {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATH: &str = "/profiles/desk.toml";

    fn parse(text: &str) -> Result<Profile, Error> {
        Profile::parse(text, Path::new(PATH))
    }

    #[test]
    fn a_profile_is_read_as_people_write_it() {
        let profile = parse("# mine\nDistance = 90cm\nLIMITER = Off\nhrtf_file = me.sofa\n");
        let words = "distance=0.9 limiter=false hrtf-file=/profiles/me.sofa";
        assert_eq!(
            profile.unwrap().settings,
            Settings::typed(Filter::Xtc, words)
        );
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, cause) in [
            ("\nspan = 1", "line 2: span cannot be 1"),
            ("span 20", "line 1: \"span 20\" is not"),
            ("spam = 20", "line 1: there is no setting"),
            ("delay = 80", "needs filter = \"race\""),
            ("span = 9\nSpan = 8", "line 2: span was already given"),
            ("spam = 1\nformat = 2", "line 2: a newer xtc"),
            ("gain = 0\ntracker = \"x\"\nspan = 9", "line 2: tracker"),
            ("shape = \"1:1", "closing quote"),
            ("# nothing", "empty"),
        ] {
            let message = parse(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn a_change_keeps_what_the_user_wrote() {
        let earlier = "# desk\nDistance = 90cm # by tape\nspan = 30 # wide\ngain = -9\noops\n";
        let settings = Settings::typed(Filter::Xtc, "distance=0.9 span=40 model=sphere");
        let profile = Profile::new(settings);
        let text = profile.to_text(earlier, Path::new(PATH));
        let expected = "# desk\nDistance = 90cm # by tape\nspan = 40 # wide\n# oops\n\
            format = 1\nfilter = \"xtc\"\nmodel = \"sphere\"\n";
        assert_eq!(text, expected);
        assert_eq!(parse(&text), Ok(profile));
    }

    #[test]
    fn a_change_of_filter_and_back_loses_nothing() {
        // The low frequency is the other filter's default, so it would not carry back.
        let words = "span=40 low-frequency=250 max-boost=6 hrtf-file=/me.sofa tracker=camera";
        let first = Settings::typed(Filter::Xtc, words);
        let mut text = Profile::new(first.clone()).to_text("", Path::new(PATH));
        for (filter, given) in [
            (Filter::Race, ("layout", "rear")),
            (Filter::Xtc, ("span", "40")),
        ] {
            let stored = parse(&text).unwrap();
            let settings = stored.settings_for(filter).with_given(&[given]).unwrap();
            text = stored
                .with_settings(settings)
                .to_text(&text, Path::new(PATH));
            text.parse::<toml_edit::DocumentMut>().unwrap();
        }
        let last = parse(&text).unwrap();
        assert_eq!(last.settings, first);
        assert!(
            text.contains("race.layout = \"rear\"") && !text.contains("xtc."),
            "{text}"
        );
    }

    #[test]
    fn what_xtc_writes_is_toml() {
        let words = "span=12.5 layout=rear limiter=false ambience-speakers=2 ambience-file=/a\"b";
        let profile = Profile::new(Settings::typed(Filter::Race, words));
        let text = profile.to_text("", Path::new(PATH));
        let document: toml_edit::DocumentMut = text.parse().unwrap();
        assert_eq!(document["span"].as_float(), Some(12.5));
        assert_eq!(document["ambience-file"].as_str(), Some("/a\"b"));
        assert_eq!(parse(&text), Ok(profile));
    }
}
