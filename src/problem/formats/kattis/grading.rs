//! Turns the folders of `data/` into tests and a tree of graders, as either version scores them.

use std::collections::HashMap;

use super::about::About;
use super::data::{Case, Config, Folder, Item};
use super::groups::show;
use crate::check::{Comparison, Terms};
use crate::problem::Test;
use crate::problem::formats::document::Field;
use crate::problem::formats::{Package, Tests, made_test};
use crate::score::tree::{Blame, Flags, Fold, Grader, Member, Node, Tree};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;

pub struct Graded<'a> {
    pub tests: Vec<Test>,
    pub scheme: Scheme,
    /// Each case with its test. Cases that are links to the same files share one.
    pub cases: Vec<(&'a Case, usize)>,
    pub has_custom_grader: bool,
}

pub fn grade<'a>(
    package: &Package,
    about: &About,
    data: &'a Folder,
    has_validator: bool,
) -> Result<Graded<'a>> {
    let mut builder = Builder {
        package,
        about,
        has_validator,
        tests: Tests::default(),
        cases: Vec::new(),
        nodes: Vec::new(),
        labels: Vec::new(),
    };
    match super::keys::is_graded_as_legacy(about, data) {
        true => builder.legacy(data)?,
        false => builder.modern(data)?,
    };
    let mut tree = Tree {
        nodes: builder.nodes,
        for_passing: (!about.is_scoring).then(|| Score::whole(100)),
    };
    let mut groups = Vec::new();
    let root = tree.nodes.len() - 1;
    match &tree.for_passing {
        Some(points) => {
            let all = 0..builder.tests.list.len();
            groups.push(Group::implicit(points.clone(), Scoring::All, all));
            tree.nodes[root].group = Some(0);
        }
        None => show(
            &mut tree.nodes,
            &builder.labels,
            root,
            None,
            true,
            &mut groups,
        ),
    }
    Ok(Graded {
        has_custom_grader: tree
            .nodes
            .iter()
            .any(|n| matches!(n.grader, Grader::Custom(_))),
        scheme: Scheme::graded(groups, tree)?,
        tests: builder.tests.list,
        cases: builder.cases,
    })
}

struct Builder<'a, 'b> {
    package: &'b Package,
    about: &'b About,
    has_validator: bool,
    tests: Tests,
    cases: Vec<(&'a Case, usize)>,
    nodes: Vec<Node>,
    /// For each node, its name and the most points that it can earn.
    labels: Vec<(String, Score)>,
}

impl<'a> Builder<'a, '_> {
    fn legacy(&mut self, folder: &'a Folder) -> Result<usize> {
        let get = |key| folder.config.get(&[key]);
        let number = |key| get(key).parsed("a number", Score::parse);
        let (accept, top) = (number("accept_score")?, top_of(&get("range"))?);
        let grader = self.legacy_grader(folder)?;
        let flags = match grader {
            Grader::Default(flags) => flags,
            _ => Flags::default(),
        };
        // The format has no word for a test's full marks, where the validator gives the points.
        let parts = if flags.points == Fold::Sum {
            folder.items.len()
        } else {
            1
        };
        let worth = accept
            .clone()
            .or(top.as_ref().map(|top| top / &Score::whole(parts)));
        let accept = accept.unwrap_or_else(Score::one).simplest();
        let (mut members, mut mosts) = (Vec::new(), Vec::new());
        for item in &folder.items {
            members.push(match item {
                Item::Case(case) => self.add_case(case, worth.clone())?,
                Item::Folder(inner) => Member::Node(self.legacy(inner)?),
            });
            mosts.push(match members[members.len() - 1] {
                Member::Node(node) => self.labels[node].1.clone(),
                Member::Test(_) => accept.clone(),
            });
        }
        let reachable = flags.points.of(flags.counted(&mosts).iter().cloned());
        let is_open = self.gives_points() || matches!(grader, Grader::Custom(_));
        let has_tests = members.iter().any(|member| member.test().is_some());
        let most = match top.map(|top| top.simplest()) {
            Some(top) if is_open && (has_tests || matches!(grader, Grader::Custom(_))) => top,
            Some(top) => top.min(reachable),
            None => {
                if self.gives_points() && has_tests && worth.is_none() && folder.name != "sample" {
                    self.warn_unbounded(&get("range"));
                }
                reachable
            }
        };
        let node = Node {
            stops: get("on_reject").choice(&[("break", true), ("continue", false)])? != Some(false),
            reject: number("reject_score")?.unwrap_or_else(Score::zero),
            ..Node::new(members, accept, grader)
        };
        Ok(self.add_node(&folder.name, most, node))
    }

    fn legacy_grader(&self, folder: &Folder) -> Result<Grader> {
        let field = folder.config.get(&["grader_flags"]);
        let (words, kinds) = (field.words()?, [("custom", true), ("default", false)]);
        if folder.config.get(&["grading"]).choice(&kinds)? == Some(true) {
            return Ok(Grader::Custom(words));
        }
        let (mut flags, unknown) = Flags::parse(&words);
        for word in unknown {
            let place = field.place();
            (self.package).warn(format!("{place}: the default grader has no flag `{word}`"));
        }
        // It is inherited like any flag, but only the top has the samples.
        flags.ignores_sample &= folder.name.is_empty();
        Ok(Grader::Default(flags))
    }

    fn modern(&mut self, data: &'a Folder) -> Result<usize> {
        if !self.about.is_scoring {
            let members = self.add_cases(data, None)?;
            return Ok(self.add_node(
                "",
                Score::zero(),
                Node::all_or_nothing(members, Score::zero()),
            ));
        }
        let (mut members, mut most) = (Vec::new(), Score::zero());
        for folder in data.folders() {
            let node = match folder.name.as_str() {
                "sample" => {
                    let members = self.add_cases(folder, Some(Score::zero()))?;
                    self.add_node(
                        "sample",
                        Score::zero(),
                        Node::all_or_nothing(members, Score::zero()),
                    )
                }
                _ => self.modern_group(folder)?,
            };
            most = self.labels[node].1.clone();
            members.push(Member::Node(node));
        }
        let flags = Flags {
            ignores_sample: true,
            verdict: Blame::Never,
            ..Flags::default()
        };
        Ok(self.add_node(
            "",
            most,
            Node::new(members, Score::zero(), Grader::Default(flags)),
        ))
    }

    /// `secret`, or a group in it.
    fn modern_group(&mut self, folder: &'a Folder) -> Result<usize> {
        let (config, is_secret) = (&folder.config, folder.name == "secret");
        if config.own("scoring").is_there() {
            return Err(config
                .own("scoring")
                .unsupported("this draft's way of scoring"));
        }
        let kinds = [
            ("pass-fail", None),
            ("sum", Some(Fold::Sum)),
            ("min", Some(Fold::Least)),
        ];
        let fold = config.own("score_aggregation").choice(&kinds)?;
        let fold = fold.unwrap_or(is_secret.then_some(Fold::Sum));
        let stated = config.own("max_score");
        let top = match stated.text()?.as_deref() {
            Some("unbounded") => None,
            None => is_secret.then(|| Score::whole(100)),
            Some(_) => stated.points()?,
        };
        if top.is_none() && (fold.is_none() || !self.gives_points()) {
            return Err(stated.expected("the group's points"));
        }
        let has_groups = is_secret && folder.folders().any(|inner| inner.has_config);
        let (members, each, most) = if has_groups {
            let members = self.modern_groups(folder)?;
            let nodes = members.iter().filter_map(Member::node);
            let mosts: Vec<Score> = nodes.map(|node| self.labels[node].1.clone()).collect();
            let most = fold.map(|fold| fold.of(mosts.into_iter())).or(top.clone());
            if top.is_some() && fold.is_some() && most > top {
                return Err(stated.error("the groups are worth more than this"));
            }
            (members, None, most)
        } else {
            let parts = if fold == Some(Fold::Sum) {
                folder.cases().len()
            } else {
                1
            };
            let each = top.as_ref().map(|top| top / &Score::whole(parts));
            (self.add_cases(folder, each.clone())?, each, top)
        };
        let most = most.unwrap_or_else(|| {
            self.warn_unbounded(&stated);
            Score::whole(100)
        });
        let mut node = match fold {
            None => Node::all_or_nothing(members, most.clone()),
            Some(points) => {
                let flags = Flags {
                    points,
                    accepts_any: points == Fold::Sum,
                    ..Flags::default()
                };
                Node {
                    stops: points == Fold::Least && !has_groups,
                    ..Node::new(
                        members,
                        each.unwrap_or_else(Score::zero),
                        Grader::Default(flags),
                    )
                }
            }
        };
        node.requires = self.required(&config.own("require_pass"))?;
        Ok(self.add_node(&folder.name, most, node))
    }

    fn modern_groups(&mut self, secret: &'a Folder) -> Result<Vec<Member>> {
        let group = |item: &'a Item| match item {
            Item::Folder(folder) if folder.has_config => {
                self.modern_group(folder).map(Member::Node)
            }
            Item::Folder(Folder { name, .. }) | Item::Case(Case { name, .. }) => {
                let message = format!("`{name}` is in no group, though there are groups");
                Err(secret
                    .config
                    .top()
                    .error(message)
                    .help("put it in a folder with a test_group.yaml"))
            }
        };
        secret.items.iter().map(group).collect()
    }

    fn required(&self, names: &Field) -> Result<Vec<usize>> {
        let earlier: HashMap<&str, usize> =
            self.labels.iter().map(|l| l.0.as_str()).zip(0..).collect();
        let mut required = Vec::new();
        for field in names.list() {
            let name = field.required_text()?;
            match earlier
                .get(&*name)
                .or(earlier.get(&*format!("secret/{name}")))
            {
                Some(&node) => required.push(node),
                None if name == "sample" => {}
                None => return Err(field.expected("`sample` or an earlier group")),
            }
        }
        Ok(required)
    }

    fn gives_points(&self) -> bool {
        self.has_validator && self.about.validator_scores
    }

    fn warn_unbounded(&self, field: &Field) {
        let what = "sets no upper bound, so a score can be more than the most that is shown";
        self.package.warn(format!("{} {what}", field.place()));
    }

    fn add_node(&mut self, name: &str, most: Score, node: Node) -> usize {
        self.nodes.push(node);
        self.labels.push((name.to_owned(), most));
        self.nodes.len() - 1
    }

    fn add_cases(&mut self, folder: &'a Folder, worth: Option<Score>) -> Result<Vec<Member>> {
        let cases = folder.cases().into_iter();
        cases
            .map(|case| self.add_case(case, worth.clone()))
            .collect()
    }

    fn add_case(&mut self, case: &'a Case, worth: Option<Score>) -> Result<Member> {
        let (input, answer) = (case.input.clone(), case.answer.clone());
        let mut test = made_test(case.name.clone(), input, answer, self.about.limits);
        test.extras.recipe = case.recipe.clone();
        test.sample = case.name.starts_with("sample/");
        test.extras.arguments = case.config.get(&["args"]).words()?;
        test.extras.files.clone_from(&case.files);
        test.extras.terms = terms(self.about, &case.config, self.has_validator)?;
        test.extras.terms.worth = worth.filter(|_| self.gives_points());
        let index = self.tests.add(test)?;
        self.cases.push((case, index));
        Ok(Member::Test(index))
    }
}

/// What the output validator is told of a test, or else how the default one compares it.
fn terms(about: &About, config: &Config, has_validator: bool) -> Result<Terms> {
    let field = config.get(&["output_validator_args", "output_validator_flags"]);
    let own = if field.is_map() {
        field.get("flags")
    } else {
        field.clone()
    };
    let arguments = [about.validator_flags.clone(), own.words()?].concat();
    if has_validator {
        return Ok(Terms {
            arguments,
            ..Terms::default()
        });
    }
    let comparison = Comparison::kattis(&arguments).map_err(|message| match field.is_there() {
        true => field.error(message),
        false => crate::Error::usage(message)
            .within("problem.yaml: `validator_flags`")
            .help("correct the file"),
    })?;
    Ok(Terms {
        comparison: Some(comparison),
        ..Terms::default()
    })
}

/// The upper end of a `range`, if it has one.
fn top_of(range: &Field) -> Result<Option<Score>> {
    let end = |word: &String| match word.to_lowercase().trim_start_matches(['+', '-', '.']) {
        "inf" | "infinity" => Ok(None),
        _ => Score::parse(word)
            .map(Some)
            .ok_or_else(|| range.expected("two numbers")),
    };
    match &range.words()?[..] {
        [] => Ok(None),
        [low, high] => end(low).and(end(high)),
        _ => Err(range.expected("two numbers")),
    }
}
