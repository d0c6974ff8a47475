"""The names under which a store notes its model and inputs. Workers import them too."""

CONTENT = "the content of "  # and the name of a file that defines the model
INCLUDED = "the included file "  # and its name. Stores before version 4 noted none.
NOTHING = "none"  # a fact that is noted only so that it will show if something takes its place
INPUTS = "the inputs"
TARGETS = "what the inputs set"  # in a netlist
