"""Many runs: sharing them among workers, and studies that vary a scenario."""
