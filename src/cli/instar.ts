#!/usr/bin/env node
import { loadBundle } from "./launch.ts";

loadBundle(new URL(".", import.meta.url)).run();
