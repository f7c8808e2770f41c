/* What a host finds in the library. */

static const vst3_id class_id = CLASS_ID;

/* The factory is static, so it counts no references. */
static uint32_t HOST_CALL keep_factory(void *self) {
  return 1;
}

static int32_t HOST_CALL query_factory(void *self, const vst3_id id, void **found) {
  const bool is_known = is_same_id(id, vst3_unknown_id) || is_same_id(id, vst3_factory_id) ||
                        is_same_id(id, vst3_factory2_id) || is_same_id(id, vst3_factory3_id);
  *found = is_known ? self : NULL;
  return is_known ? VST3_OK : VST3_NO_INTERFACE;
}

static int32_t HOST_CALL describe_factory(void *self, vst3_factory_info *info) {
  *info = (vst3_factory_info){.vendor = "Instar", .flags = VST3_UNICODE};
  return VST3_OK;
}

static int32_t HOST_CALL count_classes(void *self) {
  return 1;
}

static int32_t HOST_CALL describe_class(void *self, int32_t index, vst3_class_info *info) {
  *info = (vst3_class_info){CLASS_ID, VST3_MANY_INSTANCES, "Audio Module Class", ""};
  copy_text(info->name, sizeof info->name, PLUGIN_TITLE);
  return index ? VST3_INVALID_ARGUMENT : VST3_OK;
}

static int32_t HOST_CALL describe_class2(void *self, int32_t index, vst3_class_info2 *info) {
  *info = (vst3_class_info2){.vendor = "Instar", .version = PLUGIN_VERSION, .sdk_version = "VST 3.7.0"};
  copy_text(info->sub_categories, sizeof info->sub_categories, IS_EFFECT ? "Fx" : "Instrument|Synth");
  return describe_class(self, index, &info->basic);
}

static int32_t HOST_CALL describe_class_widely(void *self, int32_t index, vst3_wide_class_info *info) {
  enum { ROOM = sizeof info->name / sizeof *info->name };
  vst3_class_info2 narrow;
  const int32_t result = describe_class2(self, index, &narrow);
  *info = (vst3_wide_class_info){.cid = CLASS_ID, .cardinality = narrow.basic.cardinality};
  memcpy(info->category, narrow.basic.category, sizeof info->category);
  memcpy(info->sub_categories, narrow.sub_categories, sizeof info->sub_categories);
  widen(info->name, ROOM, PLUGIN_TITLE);
  widen(info->vendor, ROOM, narrow.vendor);
  widen(info->version, ROOM, narrow.version);
  widen(info->sdk_version, ROOM, narrow.sdk_version);
  return result;
}

static int32_t HOST_CALL create_instance(void *factory, const vst3_id wanted_class, const vst3_id interface_id, void **made) {
  const void *const methods[FACES] = {&component_methods, &processor_methods, &requirements_methods, &controller_methods, &midi_mapping_methods};
  plugin *self = is_same_id(wanted_class, class_id) ? calloc(1, sizeof *self) : NULL;
  *made = NULL;
  if (!self) return VST3_NO_INTERFACE;
  for (int index = 0; index < FACES; index++) self->faces[index] = (face){methods[index], self};
  for (int index = 0; index < ALL_PARAMETERS; index++) self->shown[index] = default_of(index);
  self->speakers[VST3_INPUT] = self->speakers[VST3_OUTPUT] = VST3_STEREO;
  synth_open(&self->sound);
  /* If the interface is unknown, this release frees it. */
  add_ref(self->faces);
  const int32_t result = query_interface(self->faces, interface_id, made);
  release(self->faces);
  return result;
}

EXPORTED void *HOST_CALL GetPluginFactory(void) {
  static const vst3_factory methods = {
    {query_factory, keep_factory, keep_factory}, describe_factory, count_classes, describe_class, create_instance,
    describe_class2, describe_class_widely, ignore_object,
  };
  static const vst3_factory *factory = &methods;
  return (void *)&factory;
}

/* Hosts refuse a library that lacks its system's pair of these. */
#if defined _WIN32
EXPORTED bool InitDll(void) { return true; }
EXPORTED bool ExitDll(void) { return true; }
#elif defined __APPLE__
EXPORTED bool bundleEntry(void *bundle) { return true; }
EXPORTED bool bundleExit(void) { return true; }
#else
EXPORTED bool ModuleEntry(void *library) { return true; }
EXPORTED bool ModuleExit(void) { return true; }
#endif
