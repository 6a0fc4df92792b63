//! What `problem.yaml`, `domjudge-problem.ini` and `.timelimit` say of a problem.

use std::time::Duration;

use serde_json::{Map, Value};

use crate::problem::formats::document::{Document, Field};
use crate::problem::formats::{Package, unsupported};
use crate::problem::{JurySource, Settings, TimeRule};
use crate::sandbox::Limits;
use crate::util::error::Result;
use crate::util::units::Bytes;

pub const MANIFEST: &str = "problem.yaml";
pub const DOMJUDGE: &str = "domjudge-problem.ini";

const KEYS: &str = "problem_format_version type name uuid version author credits source \
    source_url license rights_owner embargo_until limits keywords languages allow_file_writing \
    constants validation validator_flags grading scoring ans_is_output verified comment";

const LIMITS: &str = "time_limit time_resolution time_multipliers time_multiplier \
    time_safety_margin memory output code compilation_time compilation_memory validation_time \
    validation_memory validation_output validation_passes generator_time visualizer_time";

const DOMJUDGE_KEYS: &str = "timelimit name short-name externalid probid points color \
    allow_submit allow_judge special_run special_compare";

pub struct About {
    pub is_legacy: bool,
    pub is_scoring: bool,
    pub is_interactive: bool,
    /// Whether it says that it has an output validator. Later versions only have one.
    pub is_custom: bool,
    /// Whether the output validator may give points.
    pub validator_scores: bool,
    /// The arguments that the output validator gets first.
    pub validator_flags: Vec<String>,
    pub passes: Option<usize>,
    pub title: Option<String>,
    pub aliases: Vec<String>,
    pub credit: Option<String>,
    pub languages: Vec<String>,
    pub constants: Vec<(String, String)>,
    pub limits: Limits,
    pub settings: Settings,
    pub safety_margin: Option<f64>,
    pub too_slow_factor: Option<f64>,
    pub code_limit: Option<Bytes>,
    /// With no stated time limit: the multiplier and the step by which it is derived.
    derivation: Option<(f64, Duration)>,
}

impl About {
    pub fn read(package: &Package) -> Result<Self> {
        let (manifest, ini) = (package.yaml(&package.path(MANIFEST))?, domjudge(package)?);
        let (top, ini) = (manifest.top(), ini.top());
        let (limits, is_legacy) = (top.get("limits"), is_legacy(&top)?);
        package.warn_unknown_keys(&top, KEYS)?;
        package.warn_unknown_keys(&limits, LIMITS)?;
        let multipliers = limits.get("time_multipliers");
        package.warn_unknown_keys(&multipliers, "ac_to_time_limit time_limit_to_tle")?;
        let writing = top.get("allow_file_writing");
        if writing.flag()? == Some(false) {
            let what = "is not enforced: a submission may write files in its own folder";
            package.warn(format!("{} {what}", writing.place()));
        }
        let modes = modes(package, &top, &ini)?;
        let is = |mode: &str| modes.iter().any(|word| word == mode);
        let is_scoring = is("scoring");
        let time = stated_time(package, &limits, &ini)?;
        // A legacy package with no time limit was made for problemtools, and not for DOMjudge.
        let memory = Bytes::mib(if is_legacy && time.is_none() {
            1024
        } else {
            2048
        });
        let multiplier = multipliers.get("ac_to_time_limit");
        let multiplier = multiplier.or(limits.get("time_multiplier")).factor()?;
        let step = limits.get("time_resolution").time("s")?;
        let margin = limits.get("time_safety_margin").factor()?;
        let passes = |text: &str| {
            text.parse()
                .ok()
                .filter(|passes| (2..=1000).contains(passes))
        };
        let passes = limits
            .get("validation_passes")
            .parsed("2 to 1000", passes)?;
        let mut languages = top.get("languages").words()?;
        languages.retain(|language| language != "all");
        Ok(About {
            is_legacy,
            is_scoring,
            is_interactive: is("interactive"),
            is_custom: is("custom"),
            validator_scores: is_scoring && (is("score") || !is_legacy),
            validator_flags: top.get("validator_flags").words()?,
            passes: is("multi-pass").then(|| passes.unwrap_or(2)),
            title: first_text(&top.get("name").or(ini.get("name")), "en"),
            aliases: [
                ini.get("short-name").texts()?,
                ini.get("externalid").texts()?,
            ]
            .concat(),
            credit: first_text(&top.get("source"), "name"),
            languages,
            constants: constants(&top.get("constants"))?,
            limits: Limits {
                time: time.unwrap_or(TimeRule::OTHERWISE),
                memory: limits.get("memory").size("MiB")?.unwrap_or(memory),
                output: limits.get("output").size("MiB")?.unwrap_or(Bytes::mib(8)),
            },
            settings: settings(package, &limits)?,
            safety_margin: is_legacy.then(|| margin.unwrap_or(2.0)),
            too_slow_factor: (multipliers.get("time_limit_to_tle").factor()?)
                .or(margin.filter(|_| !is_legacy)),
            code_limit: limits.get("code").size("KiB")?,
            derivation: time.is_none().then_some((
                multiplier.unwrap_or(if is_legacy { 5.0 } else { 2.0 }),
                step.unwrap_or(Duration::from_secs(1)),
            )),
        })
    }

    /// Whether an answer is what a solution prints. Otherwise one that is not given is empty.
    pub fn needs_answers(&self) -> bool {
        !self.is_interactive && self.passes.is_none()
    }

    pub fn time_rule(&self, runs: Vec<(JurySource, Option<Vec<usize>>)>) -> Option<TimeRule> {
        self.derivation.map(|(multiplier, step)| TimeRule {
            multiplier,
            step,
            runs,
        })
    }

    /// `text` with the value of each constant in the place of `{{name}}`.
    pub fn fill(&self, text: String) -> String {
        let replace = |text: String, (name, value): &(String, String)| match text.len() {
            // Constants that hold each other could otherwise grow it without end.
            ..1_000_000 => text.replace(&format!("{{{{{name}}}}}"), value),
            _ => text,
        };
        self.constants.iter().fold(text, replace)
    }
}

fn is_legacy(top: &Field) -> Result<bool> {
    let version = top.get("problem_format_version");
    match version.text()?.as_deref().unwrap_or("legacy") {
        "legacy" | "legacy-icpc" => Ok(true),
        "2023-07-draft" | "2023-07" | "2025-09" => Ok(false),
        other => Err(version.unsupported(&format!("the format's version `{other}`"))),
    }
}

/// The words of `type` and of `validation`. Anything that the judge lacks is refused.
fn modes(package: &Package, top: &Field, ini: &Field) -> Result<Vec<String>> {
    const KNOWN: &str = "pass-fail scoring interactive multi-pass default custom score";
    let mut modes = Vec::new();
    for field in [top.get("type"), top.get("validation")] {
        let words = match field.is_map() {
            true => switched_on(&field)?,
            false => field
                .words()?
                .iter()
                .map(|word| word.to_lowercase())
                .collect(),
        };
        if let Some(word) = words
            .iter()
            .find(|w| !KNOWN.split(' ').any(|known| known == *w))
        {
            return Err(match word.as_str() {
                "submit-answer" => field.unsupported("a `submit-answer` problem"),
                _ => field.expected(&format!("some of {}", KNOWN.replace(' ', ", "))),
            });
        }
        modes.extend(words);
    }
    let grading = top.get("grading").or(top.get("scoring"));
    for key in ["accept_score", "reject_score", "range", "on_reject"] {
        // Without points they change nothing.
        if grading.has(key) && modes.iter().any(|mode| mode == "scoring") {
            let error = grading.get(key).unsupported("this key in problem.yaml");
            return Err(error.help("move it to data/testdata.yaml"));
        }
    }
    package.warn_unknown_keys(&grading, "objective show_test_data_groups")?;
    let objective = grading.get("objective");
    if objective.choice(&[("min", true), ("max", false)])? == Some(true) {
        return Err(objective.unsupported("a score in which less is better"));
    }
    if package.has("static_validator") {
        return Err(
            unsupported("a static validator").within(package.path("static_validator").display())
        );
    }
    let has_validator = package.has("output_validator") || modes.iter().any(|m| m == "custom");
    for (key, usual) in [("special_run", "run"), ("special_compare", "compare")] {
        let is_special = ini
            .get(key)
            .text()?
            .is_some_and(|id| !["", usual].contains(&&*id));
        if is_special && !has_validator {
            return Err(ini
                .get(key)
                .unsupported("a program that is kept on a DOMjudge server"));
        }
    }
    Ok(modes)
}

/// An early draft wrote `validation` as a map of switches.
fn switched_on(map: &Field) -> Result<Vec<String>> {
    let mut words = vec!["custom".to_owned()];
    for (key, switch) in map.entries()? {
        let word = if key == "multipass" {
            "multi-pass"
        } else {
            key
        };
        words.extend(switch.flag()?.filter(|on| *on).map(|_| word.to_owned()));
    }
    Ok(words)
}

fn domjudge(package: &Package) -> Result<Document> {
    let path = package.path(DOMJUDGE);
    let text = package.optional(DOMJUDGE)?.map(|path| package.text(&path));
    let text = text.transpose()?.unwrap_or_default();
    let pairs = text
        .lines()
        .filter(|line| !line.trim_start().starts_with([';', '#']));
    let pair = |(key, value): (&str, &str)| {
        let value = value.split(" ;").next().unwrap_or(value);
        (
            key.trim().to_owned(),
            value.trim().trim_matches(['"', '\'']).into(),
        )
    };
    let map: Map<String, Value> = pairs
        .filter_map(|line| line.split_once('='))
        .map(pair)
        .collect();
    let document = Document::new(&path, map.into());
    package.warn_unknown_keys(&document.top(), DOMJUDGE_KEYS)?;
    Ok(document)
}

fn stated_time(package: &Package, limits: &Field, ini: &Field) -> Result<Option<Duration>> {
    let file = match package.optional(".timelimit")? {
        Some(path) => Document::new(&path, package.text(&path)?.into()),
        None => Document::default(),
    };
    let field = limits
        .get("time_limit")
        .or(ini.get("timelimit"))
        .or(file.top());
    let time = field.time("s")?;
    if file
        .top()
        .time("s")
        .is_ok_and(|other| other.is_some() && other != time)
    {
        let (unused, used) = (file.top().place(), field.place());
        package.warn(format!("{unused} is not used: it differs from {used}"));
    }
    Ok(time)
}

/// A text; of a list the first; of a map the entry `key`, or else the first.
fn first_text(field: &Field, key: &str) -> Option<String> {
    let field = field.list().into_iter().next()?;
    let first = field.entries().unwrap_or_default().into_iter().next();
    let field = first.map_or(field.clone(), |(_, first)| field.get(key).or(first));
    field.required_text().ok()
}

fn constants(map: &Field) -> Result<Vec<(String, String)>> {
    let mut constants = Vec::new();
    for (name, field) in map.entries()? {
        let value = field
            .get("value")
            .or(field.clone())
            .text()?
            .unwrap_or_default();
        constants.push((name.to_owned(), value.clone()));
        constants.push((format!("{name}.value"), value));
        for (variant, value) in field.entries().unwrap_or_default() {
            constants.push((
                format!("{name}.{variant}"),
                value.text()?.unwrap_or_default(),
            ));
        }
    }
    Ok(constants)
}

/// The set's settings, with at least the room that the format gives compilers and validators.
fn settings(package: &Package, limits: &Field) -> Result<Settings> {
    let of_set: &Settings = &package.settings;
    // Kattis and DOMjudge run Python with PyPy, and time limits are set for that.
    let python = match package.optional("python.txt")? {
        Some(path) => {
            let id = package.text(&path)?;
            let language = of_set.languages.by_id(id.trim());
            language.map_err(|e| e.within(path.display()))?.id.clone()
        }
        None => "pypy".to_owned(),
    };
    let raised = |own: Limits, stage: &str| {
        let time = limits.get(&format!("{stage}_time")).time("s")?;
        let memory = limits.get(&format!("{stage}_memory")).size("MiB")?;
        Result::<_>::Ok(Limits {
            time: own.time.max(time.unwrap_or(Duration::from_secs(60))),
            memory: own.memory.max(memory.unwrap_or(Bytes::mib(2048))),
            ..own
        })
    };
    let mut jury_limits = raised(of_set.jury_limits, "validation")?;
    let generating = limits.get("generator_time").time("s")?;
    jury_limits.time = jury_limits.time.max(generating.unwrap_or_default());
    Ok(Settings {
        languages: of_set.languages.preferring(&python, "python"),
        compile_limits: raised(of_set.compile_limits, "compilation")?,
        jury_limits,
        ..of_set.clone()
    })
}
