//! Derivations, in each format.

use expect_test::expect;
use nomlens_core::Budget;
use nomlens_core::ide::{Explanation, Status};

use crate::document::open;
use crate::generate::{for_each_seed, text};

fn explain(text: &str) -> Explanation {
    open(text).explain(0, &Budget::default()).unwrap()
}

#[test]
fn all_three_machines() {
    let explanation = explain("? [a]f(X, Y, U) = [b]f(b, Z, g(b)), Z = c, [a]U = [c](b c)·V");
    expect![[""]].assert_eq(&explanation.to_text());
}

#[test]
fn a_failure_in_each_format() {
    let explanation = explain("? λa.λb_1.a = λa.λb.b");
    expect![[""]].assert_eq(&explanation.to_text());
    expect![[""]].assert_eq(&explanation.to_markdown());
    expect![[""]].assert_eq(&explanation.to_latex());
    let json: serde_json::Value = serde_json::from_str(&explanation.to_json()).unwrap();
    assert_eq!(
        (&json["steps"][3]["rule"], &json["steps"][3]["failed"]),
        (&"NAME-NAME".into(), &true.into())
    );
}

#[test]
fn a_long_derivation_is_folded_but_keeps_its_failing_step() {
    let chain: String = (0..1000)
        .map(|i| format!("[a{i}]X{i} = [a{}]X{}, ", i + 1, i + 1))
        .collect();
    let steps = explain(&format!("? {chain}X0 = a0, X1000 = b")).steps;
    assert!(steps.len() < 150 && steps.last().unwrap().failed);
    let (rho, nu, delta) = (2002, 2, 1000);
    assert_eq!(
        steps.iter().map(|step| step.folded.max(1)).sum::<usize>(),
        rho + nu + delta
    );
}

#[test]
fn exactly_the_failures_end_in_a_failed_step_and_a_marked_picture() {
    for_each_seed(400, |generator| {
        let asking = ["?", "?", "match?", "valid?", "equiv?"][generator.random.usize(..5)];
        // Equivariance is hard on the larger problems.
        let problem = if asking == "equiv?" {
            vec![generator.similar_sides(2)]
        } else {
            generator.problem()
        };
        let query = format!("{asking} {}", text(&problem));
        let explanation = explain(&query);
        let failed: Vec<usize> = (0..explanation.steps.len())
            .filter(|&place| explanation.steps[place].failed)
            .collect();
        let last = (explanation.status == Status::No).then(|| explanation.steps.len() - 1);
        assert_eq!(failed, Vec::from_iter(last), "{query}");
        assert!(explanation.to_latex().is_ascii());
        if asking != "equiv?" {
            assert_eq!(
                explanation.picture.unwrap().contains("class=\"clash\""),
                last.is_some(),
                "{query}"
            );
        }
    });
}

#[test]
fn a_picture_keeps_text_as_text() {
    let picture = explain("? <a>X = <b>b -> c").picture.unwrap();
    assert!(picture.contains("&lt;a&gt;X = &lt;b&gt;b -&gt; c") && !picture.contains("<a>"));
}
