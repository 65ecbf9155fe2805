"""The kernels of sixteen lanes, which tests/support/avx512_in_c.h lets any AVX2 processor run."""
import filecmp
import os
import subprocess
import unittest
from pathlib import Path

from support import BUILD, ROOT, Case

EMULATED = BUILD / "tests/kerfsim-avx512-in-c"


def write_results(program, isa, example):
    subprocess.run([program, "sim", ROOT / "examples" / example / "job.toml", "--no-cache",
                    "--resolution", "0.5", "--material", "hdpe", "--fail-on", "never", "--quiet",
                    "--mesh", f"{isa}.stl", "--csv", f"{isa}.csv"],
                   env={**os.environ, "KERFSIM_ISA": isa}, check=True)


@unittest.skipUnless(EMULATED.exists() and "avx2" in Path("/proc/cpuinfo").read_text(),
                     "this processor has no AVX2")
class SixteenLanes(Case):
    def test_meshes_and_forces_have_the_baselines_bits(self):
        for example in ("plate", "sign", "fluted-post", "trunnion"):
            with self.subTest(example):
                write_results(BUILD / "kerfsim", "baseline", example)
                write_results(EMULATED, "avx512", example)
                for kind in ("stl", "csv"):
                    self.assertTrue(filecmp.cmp(f"avx512.{kind}", f"baseline.{kind}", False), kind)
