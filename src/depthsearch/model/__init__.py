"""Stars, instruments, surveys and planets, as frozen values. No files and no configuration."""
