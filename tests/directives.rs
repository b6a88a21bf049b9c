//! `#if` and its kin, through `asrs`. `c_tests/system.c` has what differs for a host.

mod common;
mod target;

use common::{Outcome, asrs, run, scratch_file};

/// Runs the text as the body of `main`, from row 2 on, with `A` and `B` defined.
fn run_body(name: &str, body: &str) -> Outcome {
    let file = scratch_file(name, format!("void main() {{\n{body}\n}}"));
    asrs("", ["run", "-D", "A", "-D", "B", file.to_str().unwrap()])
}

#[track_caller]
fn assert_prints(outcome: Outcome, expected: &str) {
    assert_eq!((&*String::from_utf8_lossy(&outcome.output), &*outcome.messages), (expected, ""));
}

#[test]
fn conditions() {
    let true_ones = [
        "A",
        "!X",
        "!!A",
        "!isX",
        "A&&B",
        "X || A",
        "A || X && Y",
        "!(A && X)",
        "(A)",
        "defined(A) && !defined ( X )",
        "defined A",
        "not X and (Y or B)",
        "1",
        "true",
        "A /* why */ && B // so",
        "A && \\\n B",
    ];
    let false_ones =
        ["X", "!A", "A && X", "X || Y", "(A || X) && Y", "!A || !B", "0", "false", "defined", "AB"];
    for (conditions, expected) in [(&true_ones[..], "11"), (&false_ones[..], "00")] {
        for condition in conditions {
            let branches = format!("{condition}\nprint('1');\n#else\nprint('0');\n#endif\n");
            let body = format!("#if {branches}#if X\n#elif {branches}");
            for body in [body.replace('\n', "\r\n"), body] {
                assert_prints(run_body("conditions.as", &body), expected);
            }
        }
    }
}

#[test]
fn one_branch_is_kept() {
    for (body, expected) in [
        ("#if X\nno\n#elif A\nprint('a');\n#elif B\nno\n#else\nno\n#endif", "a"),
        ("#ifdef A\nprint('a');\n#endif\n#ifndef A\nno\n#else\nprint('b');\n#endif", "ab"),
        ("#ifdef X\nno\n#elifndef A\nno\n#elifdef B\nprint('a');\n#endif", "a"),
        ("#if X\n#ifdef A\nno\n#else\nno\n#endif\nno\n#else\nprint('a');\n#endif", "a"),
        ("#if X\n#if ((\n#else\n#else\n#endif\n#what\n#include 'none'\n#endif\nprint('a');", "a"),
        ("#if X\n// #else\n'#else'\n/*\n#else\n*/ no\n#  else\nprint('a');\n# endif", "a"),
        ("print(#if !A 'no' #elif A && B 'a' #else 'no' #endif);", "a"),
        ("#define X\n#undef A\n#if X && !A\nprint('a');\n#endif", "a"),
        ("#if Y\n#define X\n#endif\n#ifndef X\nprint('a');\n#endif\n#define X // late", "a"),
        ("print('' + (true\n#if A && X\n&& false\n#endif\n));", "true"),
    ] {
        assert_prints(run_body("branches.as", body), expected);
    }
}

#[test]
fn code_after_a_word_is_code_as_for_the_sdk() {
    for (body, expected) in [
        ("#if A print('a');\n#endif", "a"),
        ("bool b = false; print('' + (true #if A && b #endif));", "false"),
        ("bool b = false; print('' + (true\n#if A && b\n#endif\n));", "false"),
        ("print('' + (false\n#if X || 1 < 2\n#endif\n));", "false"),
        ("#if\nA\nprint('a');\n#endif", "a"),
    ] {
        assert_prints(run_body("plain.as", body), expected);
    }
}

#[test]
fn words_pass_through_includes_in_the_order_of_reading() {
    scratch_file(
        "settings.as",
        "#if EARLY && !LATE\n#define FROM_SETTINGS\n#endif\nstring second = say('2');",
    );
    let script = "#define EARLY\n#include 'settings.as'\n#define LATE\n\
                  string say(string text) { print(text); return text; } string first = say('1');\n\
                  #ifdef FROM_SETTINGS\nvoid main() { print('3'); }\n#endif";
    assert_prints(run("", &scratch_file("with_settings.as", script)), "123");
}

#[test]
fn mistakes_are_named() {
    let deep = format!("#if {}A\n#endif", "(".repeat(100_000));
    for (body, row, message) in [
        ("#else", 2, "this '#else' has no '#if'"),
        ("#elif A", 2, "this '#elif' has no '#if'"),
        ("#endif", 2, "this '#endif' has no '#if'"),
        ("#if A\n#else\n#else\n#endif", 4, "this '#else' comes after the '#else'"),
        ("#if X\n#else\n#elif A\n#endif", 4, "this '#elif' comes after the '#else'"),
        ("#ifdef A\n#else", 2, "this '#if' has no '#endif'"),
        ("#if\nprint('');\n#endif", 2, "expected a word before the end of the line"),
        ("#if A &&\n#endif", 2, "expected a word before the end of the line"),
        ("#if X\n#elif || A\n#endif", 3, "'#elif': expected a word, found '|'"),
        ("#if (A\n#endif", 2, "expected ')'"),
        ("#if defined(A\n#endif", 2, "expected ')'"),
        ("#if !A B\n#endif", 2, "expected '&&', '||' or the end of the line, found 'B'"),
        ("#if X == 2\n#endif", 2, "found '='"),
        ("#if X & A\n#endif", 2, "found '&'"),
        ("#ifdef\n#endif", 2, "expected a word"),
        ("#ifndef A || B\n#endif", 2, "the end of the line after one word"),
        ("#if X\n#elseif A\n#endif", 3, "'#elseif' is spelled '#elif'"),
        ("#define", 2, "'#define' takes one word"),
        ("#define SIZE 4", 2, "there are no macros"),
        ("#error no", 2, "unknown directive"),
        (&deep, 2, "nesting limit"),
    ] {
        let Outcome { status, messages, .. } = run_body("mistake.as", body);
        let first = messages.lines().next().unwrap_or_default();
        let is_named = first.contains(&format!(".as:{row}:1: error: ")) && first.contains(message);
        assert!(status == Some(2) && is_named, "{message}: {messages}");
    }
}
