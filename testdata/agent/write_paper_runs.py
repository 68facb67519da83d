"""Write three run folders with the paper's package, in the folder that is named.

The package does all the writing. Only its container is replaced, by one that plays a
recorded stream and leaves the files that an agent and the container's checks would.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from milp_flare import FLARE, FormulationInput, ParameterMapInput
from milp_flare.harness import ClaudeCodeHarness, CodexHarness, OpenCodeHarness
from milp_flare.harness.runner import AgentRun, AuthSpec, Runner

HERE = Path(__file__).parent
AXIOMS = "'proof' depends on axioms: [propext, Classical.choice, Quot.sound]"


class Recording(AgentRun):
    def __init__(self, stream: Path) -> None:
        super().__init__()
        self.lines = stream.read_text().splitlines()

    @property
    def stdout(self) -> Iterator[str]:
        return iter(self.lines)

    def cancel(self) -> None:
        pass


class Playback(Runner):
    name = "docker"
    home = "/home/agent"

    def __init__(self, stream: str, proof: str, compiles: bool) -> None:
        self.stream, self.proof, self.compiles = stream, proof, compiles

    @property
    def image(self) -> str:
        return "none"

    def start(self, wd: Path, auth: AuthSpec) -> AgentRun:
        for side in "AB":
            (wd / side / "Formulation.lean").write_text(f"-- {side}\n")
        (wd / "Reformulation.lean").write_text(self.proof)
        (wd / "compile_log.txt").write_text(AXIOMS)
        exits = {"agent_exit": 0, "form_a_compile_exit": 0, "form_b_compile_exit": 0}
        exits["compile_exit"] = 0 if self.compiles else 1
        (wd / "result.json").write_text(json.dumps(exits))
        return Recording(HERE / self.stream)


proof = "def proof : MILPReformulation A B := by done\n"
no = "-- NOT REFORMULATION: n = 2\n"
for pair, harness in {
    "p1_a__p1_b": ClaudeCodeHarness("claude-opus-5", runner=Playback("claude-code.jsonl", proof, True)),
    "p1_a__p1_c": CodexHarness("gpt-5.6-sol", runner=Playback("codex.jsonl", no, True)),
    "p2_a__p2_b": OpenCodeHarness("deepseek-v4-pro", runner=Playback("opencode.jsonl", proof, False)),
}.items():
    FLARE(harness).verify(
        FormulationInput("# A", ""),
        FormulationInput("# B", ""),
        ParameterMapInput("# Map", ""),
        Path(sys.argv[1]) / pair / "flare",
    )
