"""Many runs: sweeps, reports, reproduction and tuning."""
