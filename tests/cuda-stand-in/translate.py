"""Translates one kernel's PTX, from the standard input, to C, and compiles that to the library that is named.

It knows the instructions that ILGPU emits for our kernels, as NVIDIA's "Parallel Thread Execution ISA" defines them.
A thread becomes a function that returns at each barrier, and jumps back there when it is called again.
"""

import hashlib
import os
import re
import subprocess
import sys
from pathlib import Path

FLOATS = {"f32": "float", "f64": "double"}
OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
UNSIGNED_COMPARISONS = {"lo": "lt", "ls": "le", "hi": "gt", "hs": "ge"}
IGNORED = re.compile(r"[{}()]?$|\.(version|target|address_size|loc|file|pragma)\b")

# A card divides in several instructions.
DIVISION_COST = 10


def bits(kind):
    return int(kind[1:])


def c_type(kind):
    if kind == "pred":
        return "bool"
    return FLOATS.get(kind) or f"{'int' if kind[0] == 's' else 'uint'}{bits(kind)}_t"


def convert(value, source, target):
    """A register's bits are kept when an instruction reads a float as an integer, or the other way."""
    if (source in FLOATS) != (target in FLOATS):
        return f"BITS({c_type(target)}, {c_type(source)}, {value})"
    return f"(({c_type(target)})({value}))"


class Kernel:
    def __init__(self, ptx):
        self.name = ""
        self.parameter_bytes = 0
        self.shared_bytes = 0
        self.symbols = {}
        self.register_kinds = {}
        self.registers = {}
        self.labels = {}
        self.barriers = []
        self.body = []
        for self.line, text in enumerate(ptx.splitlines(), start=1):
            self.read(" ".join(text.split("//")[0].split()))

    def read(self, text):
        if IGNORED.match(text):
            return
        if found := re.match(r"\.visible \.entry (\w+)", text):
            self.name = found[1]
        elif found := re.match(r"\.(param|shared) \.align (\d+) \.b8 (\w+)\[(\d+)\]", text):
            self.declare(found[1], int(found[2]), found[3], int(found[4]))
        elif found := re.match(r"\.reg \.(\w+) %([a-z]+)<", text):
            self.register_kinds[found[2]] = found[1]
        elif text.endswith(":"):
            self.body.append(f"{self.label(text[:-1])}:;")
        elif found := re.match(r"@(!?)(%\w+) (.*)", text):
            self.body.append(f"if ({found[1]}{self.get(found[2], 'pred')}) {{ {self.instruction(found[3])} }}")
        else:
            self.body.append(f"{{ {self.instruction(text)} }}")

    def declare(self, space, alignment, name, size):
        taken = self.parameter_bytes if space == "param" else self.shared_bytes
        offset = -(-taken // alignment) * alignment
        if space == "param":
            self.symbols[name] = f"(group.parameters + {offset})"
            self.parameter_bytes = offset + size
        else:
            self.symbols[name] = f"(group.shared + {offset})"
            self.shared_bytes = offset + size

    def label(self, name):
        """ILGPU's numbers change from run to run, and would defeat the cache of compiled kernels."""
        return self.labels.setdefault(name, f"label{len(self.labels)}")

    def register(self, operand):
        """Its name in C, and its kind."""
        kind = self.register_kinds[operand.strip("%0123456789")]
        self.registers[operand[1:]] = kind
        return f"r->{operand[1:]}", kind

    def get(self, operand, kind):
        if operand in self.symbols:
            return self.symbols[operand]
        if found := re.fullmatch(r"%(n?)(tid|ctaid)\.([xyz])", operand):
            if found[3] != "x":
                return "1" if found[1] else "0"
            return "thread->tid" if operand == "%tid.x" else f"group.{found[1]}{found[2]}"
        if operand.startswith("%"):
            return convert(*self.register(operand), kind)
        if found := re.fullmatch(r"0([dDfF])([0-9a-fA-F]+)", operand):
            return convert(f"0x{found[2]}ULL", "b64" if found[1] in "dD" else "b32", kind)
        if kind in FLOATS:
            raise ValueError(f"line {self.line}: the whole number {operand} stands for a float")
        return convert(f"{int(operand, 0) % 2**64}ULL", "u64", kind)

    def set(self, operand, kind, value):
        name, own_kind = self.register(operand)
        return f"{name} = {convert(f'({c_type(kind)})({value})', kind, own_kind)};"

    def instruction(self, text):
        opcode, _, rest = text.rstrip(";").partition(" ")
        operands = [operand.strip() for operand in re.findall(r"\s*\{[^}]*\}|[^,]+", rest)]
        name, *suffixes = opcode.split(".")
        if name == "bra":
            return f"goto {self.label(operands[0])};"
        if name == "ret":
            return "LEAVE(0);"
        if opcode == "bar.sync":
            self.barriers.append(self.line)
            return f"LEAVE({self.line}); barrier{self.line}:;"
        if name in ("ld", "st"):
            return self.access(name == "ld", suffixes, operands)
        kind, value = self.compute(name, suffixes, operands[1:])
        return self.set(operands[0], kind, value) + self.count(name, suffixes)

    def access(self, loads, suffixes, operands):
        """A load or a store, of one register or of a vector in braces."""
        values, place = operands if loads else reversed(operands)
        values = [value.strip() for value in values.strip("{}").split(",")]
        base, offset = re.fullmatch(r"\[([%\w]+)\+?(-?\d+)?\]", place).groups(default="0")
        kind = suffixes[-1]
        size = bits(kind) // 8
        address = f"{self.get(base, 'u64')} + {offset}"
        if suffixes[0] == "param":
            statements = [f"char *at = (char *)({address});"]
        else:
            space = suffixes[0].upper() if suffixes[0] in ("global", "shared") else "GENERIC"
            arguments = f"{space}, {int(loads)}, {address}, {size * len(values)}, {self.line}"
            statements = [f"char *at = reach(&group, &counts, {arguments});"]
        for index, value in enumerate(values):
            cell = f"(({c_type(kind)} *)at)[{index}]"
            statements.append(self.set(value, kind, cell) if loads else f"{cell} = {self.get(value, kind)};")
        return " ".join(statements)

    def compute(self, name, suffixes, operands):
        """The kind of an instruction's result, and its value."""
        kind = suffixes[-1]
        modes = set(suffixes[:-1]) - {"rn", "lo"}
        if name == "selp":
            return kind, f"{self.get(operands[2], 'pred')} ? " + " : ".join(self.get(x, kind) for x in operands[:2])

        values = [self.get(operand, kind) for operand in operands]
        if name in ("mov", "cvta"):
            return kind, values[0]
        if name == "setp" and len(suffixes) == 2:
            return "pred", self.compare(suffixes[0], kind, *values)
        if name == "cvt" and modes <= {suffixes[-2], "rzi"}:
            return suffixes[-2], values[0]
        if name == "mul" and modes == {"wide"}:
            wide = f"{kind[0]}{2 * bits(kind)}"
            return wide, f"({c_type(wide)}){values[0]} * {values[1]}"
        if not modes and (value := self.arithmetic(name, kind, values)):
            return kind, value
        raise ValueError(f"line {self.line}: the instruction {name}.{'.'.join(suffixes)} is not known")

    @staticmethod
    def arithmetic(name, kind, values):
        precision = "f" if kind == "f32" else ""
        if name in OPERATORS:
            return f" {OPERATORS[name]} ".join(values)
        if kind in FLOATS and name in ("min", "max", "fma"):
            return f"__builtin_f{name.lstrip('f')}{precision}({', '.join(values)})"
        templates = {
            "mad": "{0} * {1} + {2}",
            "min": "{0} < {1} ? {0} : {1}",
            "max": "{0} > {1} ? {0} : {1}",
            "shl": "{0} << {1}",
            "shr": "{0} >> {1}",
            "neg": "-{0}",
            "not": "!{0}" if kind == "pred" else "~{0}",
            "rcp": "1 / {0}",
        }
        return templates.get(name, "").format(*values)

    @staticmethod
    def compare(how, kind, left, right):
        """A comparison with NaN is false, unless its name ends in u."""
        test = f"{left} {COMPARISONS[UNSIGNED_COMPARISONS.get(how, how[:2])]} {right}"
        if kind in FLOATS:
            return f"__builtin_isunordered({left}, {right}) ? {int(how.endswith('u'))} : {test}"
        return test

    @staticmethod
    def count(name, suffixes):
        if name in ("mov", "selp") or not FLOATS.keys() & suffixes:
            return ""
        cost = DIVISION_COST if name in ("div", "rcp") else 1
        return f" counts.{'doubles' if 'f64' in suffixes else 'singles'} += {cost};"

    def source(self):
        fields = " ".join(f"{c_type(kind)} {name};" for name, kind in self.registers.items())

        # Without a barrier the registers are local, which lets the compiler keep them in the CPU's own.
        storage = "thread->registers" if self.barriers else "&(Registers){0}"
        register_bytes = "sizeof(Registers)" if self.barriers else "0"
        lines = [
            '#include "kernel.h"',
            "#define LEAVE(at) thread->counts = counts; thread->barrier = at; return",
            f"typedef struct {{ {fields} }} Registers;",
            "static void resume(const Group *shared_by_all, Thread *thread) {",
            "const Group group = *shared_by_all;",
            "Counts counts = thread->counts;",
            f"Registers *restrict r = {storage};",
            *(f"if (thread->barrier == {line}) goto barrier{line};" for line in self.barriers),
            *self.body,
            "}",
            f'const Kernel kernel = {{"{self.name}", {self.parameter_bytes}, {self.shared_bytes}, {register_bytes},',
            "resume};",
        ]
        return "\n".join(lines)


def main():
    library = Path(sys.argv[1])
    here = Path(__file__).parent
    source = Kernel(sys.stdin.read()).source().encode()
    cached = library.with_name(f"kernel-{hashlib.sha256(source + (here / 'kernel.h').read_bytes()).hexdigest()}.so")
    if not cached.exists():
        options = ["-O1", "-march=native", "-fwrapv", "-fno-strict-aliasing", "-ffp-contract=off", "-shared", "-fPIC"]
        subprocess.run(["cc", *options, "-I", here, "-x", "c", "-", "-o", library, "-lm"], input=source, check=True)
        library.replace(cached)
    os.link(cached, library)


if __name__ == "__main__":
    main()
