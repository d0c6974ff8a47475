"""Random netlists of resistors in series, in all the ways in which SPICE lets one write them."""

from itertools import count

SCALES = {"": 1, "k": 1e3, "kOhm": 1e3, "e2": 100, "0e-1": 0.1}
CONTROL = ".control\nop\nlet total = -1/i(v1)\nset numdgt=12\nprint total\nquit $sim_status\n.endc"


def random_netlist(rng, path):
    """Write one, with its includes, and return each resistor's value by its whole name."""
    numbers, definitions = count(), []

    def spelt(*words):
        gaps = [" ", " ", "\t ", "\n+ ", " ; R7 a b 1\n* a remark\n+", " $ 5k\n\n + "]
        text = "".join(word + rng.choice(gaps) for word in words[:-1]) + words[-1]
        return rng.choice([str.lower, str.upper, str])(text)

    def resistor(name, a, b):
        digits, scale = f"{rng.uniform(1, 9):.2f}", rng.choice(list(SCALES))
        value, number, k = float(digits) * SCALES[scale], digits + scale, next(numbers)
        if rng.random() < 0.5:
            return [spelt(name, a, b, rng.choice(["", "r=", "r = "]) + number)], value
        expression = rng.choice([f"{{2*p{k}}}", f"'p{k} + p{k}'", f"{{ (3 * p{k}) - p{k} }}"])
        return [spelt(".param", f"p{k}={number}"), spelt(name, a, b, expression)], 2 * value

    def chain(first, last, depth):
        nodes = [first, *(f"n{k}" for k in range(rng.integers(2, 5))), last]
        lines, parts, callee = [], {}, subcircuit(depth + 1) if depth < 2 else None
        for k, (a, b) in enumerate(zip(nodes, nodes[1:], strict=False)):  # noqa: RUF007
            if callee and rng.random() < 0.5:
                lines.append(spelt(f"X{k}", a, b, callee[0]))
                parts |= {f"X{k}.{name}": value for name, value in callee[1].items()}
            else:
                own, parts[f"R{k}"] = resistor(f"R{k}", a, b)
                lines += own
        return lines, parts

    def subcircuit(depth):
        name, (lines, parts) = f"s{depth}", chain("a", "b", depth)
        definitions.extend(
            moved([spelt(".subckt", name, "a", "b"), *moved(lines), f".ends {name}"])
        )
        return name, parts

    def moved(lines):
        """Leave these lines as they are, or put them into another file."""
        file, text = f"part{next(numbers)}", "\n".join(lines)
        if (way := rng.integers(3)) == 1:
            path.with_name(f"{file}.inc").write_text(f"{text}\n")
            return [f".INCLUDE {file}.inc"]
        if way == 2 and ".lib" not in text and ".INCLUDE" not in text:
            library = f"* corners\n.lib ss\nR0 a b 1\n.endl\n.lib tt\n{text}\n.endl\n"
            path.with_name(f"{file}.lib").write_text(library)
            return [f".lib '{file}.lib' TT"]
        return lines

    lines, parts = chain("in", "0", 0)
    text = ["R0 in the title 1", "V1 in 0 1", *definitions, *moved(lines), CONTROL, ".end\n"]
    path.write_text("\n".join(text))
    return parts
