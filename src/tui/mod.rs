pub(crate) fn run(_: Option<std::path::PathBuf>, _: Option<&str>) -> anyhow::Result<()> {
    Ok(())
}
