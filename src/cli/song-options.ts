/** Options that `play` and `pack` share. */
import { InvalidArgumentError, Option } from "commander";
import { integer } from "./options.js";

export const rateOption = (): Option =>
  new Option("--rate <60|30>", "the container's frames a second, which it does not record (default: 60)").argParser(
    (text) => {
      const rate = integer()(text);
      if (rate === 60 || rate === 30) return rate;
      throw new InvalidArgumentError("Expected 60 or 30.");
    },
  );
