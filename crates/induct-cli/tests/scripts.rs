//! The committed session scripts. They are a program of their own so that no other test takes their time.

#[test]
fn the_sessions_end_in_proofs_from_proposed_conjectures_alone() {
    let specs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../specs");
    for (file, script) in [("chord_first_guess.pyv", "chord"), ("leader_election.ivy", "leader_election")] {
        let script = std::fs::read_to_string(specs.join(format!("sessions/{script}.txt"))).unwrap();
        assert!(!script.lines().any(|line| line.starts_with("add") || line.starts_with("edit")));
        let status = |script: &str| {
            let commands: Vec<_> = script.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
            let mut session = std::process::Command::new(env!("CARGO_BIN_EXE_induct"));
            session.current_dir(&specs).args(["session", file, "--no-cache", "--script", &commands.join(";")]);
            let output = session.output().unwrap();
            println!("{}{}", String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
            output.status.code()
        };
        assert_eq!(status(&script), Some(0));
        assert_eq!(status(script.split("generalise").next().unwrap()), Some(1));
    }
}
