"""The third format: the measures of the fitted `ability` and `singing`."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for names in (
        "timing_fault intonation_fault dynamics_fault stumbles_per_min",
        "chord_variety bass_variety pitch_variety invention lead_speed_hz melodic_share",
        "pitch_entries_hz part_independence rhythm_variety swell_db",
    ):
        for name in names.split():
            op.add_column("playing_scalars", sa.Column(name, sa.Double))
    for name in ("strong_passages", "sonority"):
        op.add_column("playing_vectors", sa.Column(name, sa.LargeBinary))
    for names in (
        "tune_error_cents pitch_recurrence harmony_fit",
        "vibrato_cents slide_cents_per_s spoken_probability",
    ):
        for name in names.split():
            op.add_column("singing_scalars", sa.Column(name, sa.Double))


def downgrade() -> None:
    raise RuntimeError("There is no way back. Restore the copy that was made before the upgrade.")
