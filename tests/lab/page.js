// A notebook made of JupyterLab's own components and the ipywidgets manager, as the application puts them together.
// The tests drive it through window.lab.
import * as base from "@jupyter-widgets/base";
import * as controls from "@jupyter-widgets/controls";
import { KernelWidgetManager, WIDGET_VIEW_MIMETYPE } from "@jupyter-widgets/jupyterlab-manager/lib/manager";
import { OUTPUT_WIDGET_VERSION, OutputModel, OutputView } from "@jupyter-widgets/jupyterlab-manager/lib/output";
import { WidgetRenderer } from "@jupyter-widgets/jupyterlab-manager/lib/renderer";
import { SessionContext } from "@jupyterlab/apputils";
import { CodeMirrorEditorFactory, CodeMirrorMimeTypeService, EditorLanguageRegistry } from "@jupyterlab/codemirror";
import { Notebook, NotebookActions, NotebookModel, StaticNotebook } from "@jupyterlab/notebook";
import { RenderMimeRegistry, standardRendererFactories } from "@jupyterlab/rendermime";
import { KernelManager, KernelSpecManager, ServerConnection, SessionManager } from "@jupyterlab/services";
import { Widget } from "@lumino/widgets";

import "@jupyterlab/theme-light-extension/style/variables.css";
import "@jupyterlab/notebook/style/index.js";
import "@jupyter-widgets/base/css/index.css";
import "@jupyter-widgets/controls/css/widgets-base.css";

async function connect(token) {
  const serverSettings = ServerConnection.makeSettings({ baseUrl: location.origin, token, appendToken: true });
  const session = new SessionContext({
    sessionManager: new SessionManager({ serverSettings, kernelManager: new KernelManager({ serverSettings }) }),
    specsManager: new KernelSpecManager({ serverSettings }),
    path: "lab.ipynb", type: "notebook", name: "lab.ipynb", kernelPreference: { name: "piclab" },
  });
  await session.initialize();
  await session.session.kernel.info;
  return session;
}

function addWidgets(rendermime, kernel) {
  const manager = new KernelWidgetManager(kernel, rendermime);
  manager.register({ name: "@jupyter-widgets/base", version: base.JUPYTER_WIDGETS_VERSION, exports: base });
  manager.register({ name: "@jupyter-widgets/controls", version: controls.JUPYTER_CONTROLS_VERSION, exports: controls });
  manager.register({ name: "@jupyter-widgets/output", version: OUTPUT_WIDGET_VERSION, exports: { OutputModel, OutputView } });
  const createRenderer = options => new WidgetRenderer(options, manager);
  rendermime.addFactory({ safe: false, mimeTypes: [WIDGET_VIEW_MIMETYPE], createRenderer }, -10);
}

window.lab = {
  // open shows a notebook's JSON, on the kernel that an earlier page started if there is one.
  async open(token, json) {
    this.session = await connect(token);
    const rendermime = new RenderMimeRegistry({ initialFactories: standardRendererFactories });
    addWidgets(rendermime, this.session.session.kernel);
    const languages = new EditorLanguageRegistry();
    this.notebook = new Notebook({
      rendermime,
      contentFactory: new Notebook.ContentFactory({ editorFactory: new CodeMirrorEditorFactory({ languages }).newInlineEditor }),
      mimeTypeService: new CodeMirrorMimeTypeService(languages),
      notebookConfig: { ...StaticNotebook.defaultNotebookConfig, windowingMode: "none" },
    });
    const model = new NotebookModel();
    model.fromJSON(json);
    this.notebook.model = model;
    this.notebook.node.style.height = "95vh";
    Widget.attach(this.notebook, document.body);
  },
  runAll() { return NotebookActions.runAll(this.notebook, this.session); },
  interrupt() { return this.session.session.kernel.interrupt(); },
  save() { return this.notebook.model.toJSON(); },
};
