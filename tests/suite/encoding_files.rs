//! A character that clingo rejects in a user's encoding is reported with its file and line.

use crate::harness::Folder;

const QUESTION: &str = "doom examples/fig_running.ll --bad-marking p8 --encoding-dir lp";

#[test]
fn a_foreign_character_is_located() {
    let cases: [(&[u8], &str); 5] = [
        (b"one.\nna\xefve.\n", "own.lp:2: clingo accepts only ASCII"),
        ("% naïve\n\nnaïve.\n".as_bytes(), "own.lp:3: clingo accepts only ASCII"),
        (b"one.\nsays(\"na\xefve\", X).\n", "own.lp:2: a string is not in UTF-8"),
        (b"\xef\xbb\xbfone.\n", "own.lp:1: clingo reads only UTF-8 without a byte-order mark"),
        (b"#include \"parts/inner.lp\".\n", "inner.lp:2: clingo accepts only ASCII"),
    ];
    let folder = Folder::new();
    folder.write("lp/parts/inner.lp", b"#include \"../own.lp\".\n\xe4.\n");
    for (program, message) in cases {
        folder.write("lp/own.lp", program).run(QUESTION).refuses(&[message]);
    }
}

#[test]
fn comments_and_strings_may_hold_accents() {
    let program = b"% na\xefve\n%* \xe4 %* \xf6 *%\n\xfc *%\nsays(\"\\\" \xc3\xa4\").\n";
    Folder::new().write("lp/own.lp", program).run(QUESTION).expect(0);
}
