//! `asrs` as people use it: its options, and files as editors save them.

mod common;
mod target;

use std::io::Read;
use std::process::Stdio;

use common::{Outcome, asrs, outcome_of, run, scratch_file};

fn run_bytes(name: &str, contents: impl AsRef<[u8]>) -> Outcome {
    run("", &scratch_file(name, contents))
}

fn with_options(options: &str, name: &str, script: &str) -> Outcome {
    let file = scratch_file(name, script);
    asrs(
        "",
        options.split(' ').map(|word| if word == "FILE" { file.to_str().unwrap() } else { word }),
    )
}

#[track_caller]
fn assert_fails(outcome: Outcome, status: i32, message: &str) {
    assert!(outcome.status == Some(status) && outcome.messages.contains(message), "{outcome:?}");
}

#[test]
fn every_common_encoding_and_line_end_works() {
    let script = "// é\nvoid main()\n{\n  print('é€');\n}\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
        format!("\u{FEFF}{script}").encode_utf16().flat_map(unit).collect()
    };
    let (marked, crlf, cr) =
        (format!("\u{FEFF}{script}"), script.replace('\n', "\r\n"), script.replace('\n', "\r"));
    for bytes in
        [marked.into(), crlf.into(), cr.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
    {
        let outcome = run_bytes("encoded.as", bytes);
        assert_eq!((&outcome.output[..], &*outcome.messages), ("é€".as_bytes(), ""));
    }
    let legacy = run_bytes("legacy.as", b"// \xE9\nvoid main() { print('\xE9\x80'); }");
    assert_eq!(legacy.output, "é€".as_bytes());
    assert_fails(legacy, 0, "legacy.as:1:4: warning: this file is not UTF-8");
    assert_fails(run_bytes("rows.as", "void main()\r{\r  oops;\r}"), 2, "rows.as:3:3: error");
}

#[test]
fn a_file_that_is_no_script_gets_its_cause() {
    assert_fails(asrs("", ["run", "no-such.as"]), 2, "does not exist");
    assert_fails(asrs("", ["check", env!("CARGO_TARGET_TMPDIR")]), 2, "is a folder");
    assert_fails(asrs("", ["run", env!("CARGO_BIN_EXE_asrs")]), 2, "is a binary file");
    assert_fails(run_bytes("empty.as", " \n"), 2, "is empty");
    assert_fails(run_bytes("unmarked.as", b"v\0o\0i\0d\0"), 2, "UTF-16 without a byte-order mark");
    assert_fails(run_bytes("mainless.as", "void other() {}"), 2, "has no 'void main()'");
}

#[test]
fn directives_keep_rows_and_include_once() {
    scratch_file("included.as", "#include \"./including.as\"\n[tag] int shared_value = 7;");
    let script = "#!/usr/bin/env asrs\n#include \"included.as\"\n#include 'included.as'\nint main() {\n\
                  #if LOUD\n#if NEVER\nnonsense\n#endif\n  print('#if');\n#endif\n  return shared_value; }";
    let (quiet, loud) = (
        with_options("run FILE", "including.as", script),
        with_options("run -D LOUD FILE", "including.as", script),
    );
    assert_eq!(
        (quiet.status, &quiet.output[..], &loud.output[..]),
        (Some(7), &b""[..], &b"#if"[..])
    );
    assert_fails(
        run_bytes("lost.as", "\n #include \"gone.as\""),
        2,
        "lost.as:2:2: error: the file",
    );
    assert_fails(
        run_bytes("open.as", "void main() {}\n#if X\n"),
        2,
        "open.as:2:1: error: this '#if' has no '#endif'",
    );
    assert_fails(run_bytes("meta.as", "[a\n b] int x = y;"), 2, "meta.as:2:13: error");
}

#[test]
fn names_are_unicode_and_bytes_go_out_as_they_are() {
    let folder = target::scratch().join("папка 文件夹 🎮");
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join("часть.as"), "const string name = 'é文🎮.txt';").unwrap();
    let script = r#"#include "часть.as"
        void main() {
            filesystem disk; file f;
            disk.changeCurrentPath(getCommandLineArgs()[0]);
            f.open(disk.getCurrentPath() + '/' + name, 'w'); f.writeString('a\nb\r\n\x1A'); f.close();
            print(join(disk.getFiles(), '|') + ' ' + disk.getSize(name) + '\n\r\n\x1A\0\xFF');
        }"#;
    let file = folder.join("主.as");
    std::fs::write(&file, script).unwrap();
    let outcome = asrs("", ["run".as_ref(), file.as_os_str(), folder.as_os_str()]);
    let expected = ["é文🎮.txt|часть.as|主.as 6\n\r\n\x1A\0".as_bytes(), b"\xFF"].concat();
    assert_eq!(outcome, Outcome { status: Some(0), output: expected, messages: String::new() });
    assert_eq!(std::fs::read(folder.join("é文🎮.txt")).unwrap(), b"a\nb\r\n\x1A");

    std::fs::write(&file, "oops").unwrap();
    let messages = run("", &file).messages;
    assert!(messages.contains("🎮/主.as:1:") && !messages.contains('\r'), "{messages}");
}

#[test]
fn a_script_ends_when_nobody_reads_its_output() {
    let file = scratch_file("unread.as", "void main() { for (;;) print('more'); }");
    let mut command = target::command(&target::asrs());
    command.args(["run", "--timeout", "60"]).arg(file).stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    assert!(matches!(child.wait().unwrap().code(), None | Some(141)));
}

#[test]
fn local_time_follows_the_zone_through_its_changes() {
    // Windows takes the zone from its settings alone.
    if target::is_windows() {
        return;
    }
    let script = "void show(datetime t) { print((t - datetime(2024, 1, 1)) / 1800 % 48 + '@' + t.hour + ' '); }
        void main() {
            show(datetime(2024, 7, 1, 12)); show(datetime(2024, 3, 31, 2, 30)); show(datetime(2024, 3, 31, 3));
            show(datetime(2024, 10, 27, 2, 30)); show(datetime(2024, 10, 27, 3)); show(datetime(9024, 7, 1, 12));
            print('' + datetime(2024, 3, 31).setTime(2, 30, 0));
        }";
    let mut command = target::command(&target::asrs());
    command.arg("run").arg(scratch_file("zone.as", script)).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3");
    assert_eq!(outcome_of(&mut command).output, b"22@12 5@3 4@3 3@2 6@3 22@12 false");
}

#[test]
fn arguments_reach_the_script() {
    let script = "void main() { print(join(getCommandLineArgs(), '|')); }";
    assert_eq!(
        with_options("run FILE one -2 --three", "arguments.as", script).output,
        b"one|-2|--three"
    );
    assert_fails(asrs("", ["run"]), 64, "Usage");
    assert!(asrs("", ["--version"]).output.starts_with(b"asrs "));
}

#[test]
fn check_and_disasm_run_nothing() {
    let script = "int noisy() { print('ran'); return 1; } int x = noisy(); void main() {}";
    assert_eq!(
        with_options("check FILE", "quiet.as", script),
        Outcome { status: Some(0), output: vec![], messages: String::new() }
    );
    assert!(
        String::from_utf8(with_options("disasm FILE", "quiet.as", script).output)
            .unwrap()
            .contains("int noisy()")
    );
    assert_fails(
        with_options("compile FILE -o FILE", "quiet.as", script),
        73,
        "replace the script",
    );
}

#[test]
fn limits_bind_initialisers_destructors_and_library_calls() {
    let endless = [
        "void main() { for (;;) try { for (;;) {} } catch {} }",
        "int spin() { for (;;) {} return 0; } int x = spin(); void main() {}",
        "class C { ~C() { for (;;) {} } } C c; void main() {}",
        "void main() { sleep(1000000); }",
        "void main() { string s; s.resize(50000000); for (;;) s.findFirstOf('x'); }",
        "void main() { array<int> a(10000000); for (;;) a.reverse(); }",
    ];
    for script in endless {
        assert_fails(
            with_options("run --timeout 100ms FILE", "endless.as", script),
            4,
            "timed out",
        );
    }
    for body in [
        "string s = 'x'; for (;;) s += s;",
        "formatInt(1, '', 2000000000);",
        "array<int> a(100000000);",
        "dictionary d; for (int i = 0;; i++) d['' + i] = i;",
    ] {
        assert_fails(
            with_options(
                "run --max-memory 2M FILE",
                "greedy.as",
                &format!("void main() {{ {body} }}"),
            ),
            3,
            "exception: Out of memory",
        );
    }
}

#[test]
fn access_through_a_non_null_local_has_no_check() {
    let listing = |options: &str, local: &str| {
        let script = format!(
            "class P {{ int hp; }} void f(P &inout a) {{ {local} p = a; for (;;) {{ p.hp++; print(''); p = a; }} }}"
        );
        String::from_utf8(with_options(options, "checks.as", &script).output)
            .unwrap()
            .to_lowercase()
    };
    assert!(listing("disasm --ir FILE", "P?").contains("check"));
    for options in ["disasm FILE", "disasm --ir FILE"] {
        let text = listing(options, "P&");
        assert!(text.contains("void f(") && !text.contains("check"), "{text}");
    }
}

#[test]
fn a_collection_counts_against_the_timeout() {
    // A function of the library that charges nothing is called 64 times between two looks at the clock.
    let script =
        "array<any> kept(800000); void main() { for (;;) { collectGarbage(); print('.'); } }";
    let outcome = with_options("run --timeout 500ms FILE", "collecting.as", script);
    assert!(outcome.output.len() < 30, "{} collections", outcome.output.len());
    assert_fails(outcome, 4, "timed out");
}
